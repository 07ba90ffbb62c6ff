"""Cutting a job into chunks, weighing its size, and running it in this process."""
