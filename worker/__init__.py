"""Runs jobs, on threads or on Celery workers."""
