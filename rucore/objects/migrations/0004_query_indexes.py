from django.db import migrations, models

import rucore.objects.indexes


class Migration(migrations.Migration):
    dependencies = [
        ("objects", "0003_datastream_text"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="dublincorevalue",
            name="dublin_core_identifier",
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(rucore.objects.indexes.Beginning("dsid"), name="datastream_id"),
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(rucore.objects.indexes.Beginning("mime_type"), name="datastream_mime_type"),
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(fields=["created"], name="datastream_created"),
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(condition=models.Q(("state", "I")), fields=["pid"], name="datastream_inactive"),
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(condition=models.Q(("state", "D")), fields=["pid"], name="datastream_deleted"),
        ),
        migrations.AddIndex(
            model_name="datastream",
            index=models.Index(
                condition=models.Q(("control_group__in", ["E", "R"])), fields=["pid"], name="datastream_volatile"
            ),
        ),
        migrations.AddIndex(
            model_name="datastreamtext",
            index=models.Index(fields=["dsid", "pid"], name="datastream_text_id"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(rucore.objects.indexes.Beginning("label"), name="digital_object_label"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(rucore.objects.indexes.Beginning("owner"), name="digital_object_owner"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(fields=["created"], name="digital_object_created"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(fields=["modified"], name="digital_object_modified"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(
                condition=models.Q(("state", "Inactive")), fields=["pid"], name="digital_object_inactive"
            ),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(condition=models.Q(("state", "Deleted")), fields=["pid"], name="digital_object_deleted"),
        ),
        migrations.AddIndex(
            model_name="digitalobject",
            index=models.Index(condition=models.Q(("origin", "foxml-1.0")), fields=["pid"], name="digital_object_old"),
        ),
        migrations.AddIndex(
            model_name="dublincorevalue",
            index=models.Index(
                rucore.objects.indexes.Beginning("value"), models.F("element"), name="dublin_core_value"
            ),
        ),
    ]
