from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0017_links_and_second_factors"),
    ]

    operations = [
        migrations.CreateModel(
            name="PendingDeletion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
            ],
        ),
        migrations.CreateModel(
            name="StoreMark",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("token", models.CharField(max_length=32)),
                ("in_bucket", models.BooleanField()),
                ("secret_digest", models.CharField(max_length=64)),
            ],
        ),
    ]
