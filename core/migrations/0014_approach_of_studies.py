from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("core", "0013_survey_keys_in_runs")]

    operations = [
        migrations.AddField(
            model_name="study",
            name="approach",
            field=models.CharField(
                blank=True,
                choices=[
                    ("collect", "Collect a survey"),
                    ("analyse", "Analyse a survey that I have"),
                    ("balance", "Start from an energy balance"),
                ],
                default="",
                max_length=10,
            ),
        ),
    ]
