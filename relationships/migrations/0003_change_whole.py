from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("relationships", "0002_head")]

    operations = [
        migrations.AddField(model_name="change", name="whole", field=models.BooleanField(db_default=False)),
        migrations.RunSQL("UPDATE change SET whole = TRUE WHERE action = 'reorder'", migrations.RunSQL.noop),
    ]
