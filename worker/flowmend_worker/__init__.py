"""The jobs, and two ways to run them: in Celery workers, or in threads of the API's own process."""
