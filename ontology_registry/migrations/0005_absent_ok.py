from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ontology_registry", "0004_rules_and_profiles")]
    operations = [migrations.AddField("term", "absent_ok", models.BooleanField(default=False))]
