from rucore.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.harness.bare.views"
