# Set POSTGRES_PASSWORD, and create an API key before the first start. See docs/operations.md.
x-epifill: &epifill
  build: .
  restart: unless-stopped
  stop_grace_period: 60s
  environment:
    EPIFILL_DATABASE_URL: postgresql://epifill@postgres/epifill
    EPIFILL_BROKER_URL: redis://redis:6379/0
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    # Each of these is passed on if it is set in .env or in the shell.
    EPIFILL_CONCURRENCY:
    EPIFILL_KEEP_RESULTS_DAYS:
    EPIFILL_LEASE_SECONDS:
    EPIFILL_MAX_ACTIVE_JOBS:
    EPIFILL_MAX_ACTIVE_JOBS_PER_OWNER:
    EPIFILL_MAX_ATTEMPTS:
    EPIFILL_MAX_COLUMNS:
    EPIFILL_MAX_CORE_HOURS:
    EPIFILL_MAX_FILES:
    EPIFILL_MAX_GROUPS:
    EPIFILL_MAX_JSON_BYTES:
    EPIFILL_MAX_JSON_DEPTH:
    EPIFILL_MAX_LINE_BYTES:
    EPIFILL_MAX_MEMORY_BYTES:
    EPIFILL_MAX_PARTS:
    EPIFILL_MAX_PEOPLE:
    EPIFILL_MAX_POPULATION:
    EPIFILL_MAX_RESULT_VALUES:
    EPIFILL_MAX_ROWS:
    EPIFILL_MAX_SURROGATE_CONTACTS:
    EPIFILL_MAX_UNPACKED_BYTES:
    EPIFILL_MAX_UPLOAD_BYTES:
    EPIFILL_MAX_XML_DEPTH:
    EPIFILL_QUEUE:
    EPIFILL_WARM_UP:
  volumes:
    - kernels:/cache
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  api:
    <<: *epifill
    command: [serve, --host, 0.0.0.0]
    ports:
      - "${EPIFILL_PUBLISH:-127.0.0.1:8000}:8000"

  worker:
    <<: *epifill
    command: [worker]
    healthcheck: { disable: true }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: epifill
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, epifill]
      interval: 5s

  redis:
    image: redis:7
    restart: unless-stopped
    # Lost messages are republished from the database, so nothing is saved.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  kernels:
  postgres:
