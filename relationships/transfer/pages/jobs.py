from relationships.jobs.pages.views import listed_jobs

__all__ = ["listed_jobs"]
