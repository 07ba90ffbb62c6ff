"""Loss, surrogates and epidemics put together into jobs."""
