from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("transfer", "0001_jobs")]

    operations = [
        # A job that waits is still in its own table, which is the queue from now on.
        migrations.RunSQL(
            [
                "DROP TABLE IF EXISTS django_tasks_database_dbtaskresult",
                "DELETE FROM django_migrations WHERE app = 'django_tasks_database'",
            ],
            migrations.RunSQL.noop,
        ),
        migrations.RemoveField("job", "task_id"),
        migrations.AlterField("job", "kind", models.CharField(max_length=32)),
        migrations.AddField("job", "authority", models.JSONField(default=dict)),
    ]
