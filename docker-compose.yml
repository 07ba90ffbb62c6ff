# Set POSTGRES_PASSWORD, and create an API key before the first start. See docs/operations.md.
x-epifill: &epifill
  build: .
  restart: unless-stopped
  stop_grace_period: 60s
  environment:
    EPIFILL_DATABASE_URL: postgresql://epifill@postgres/epifill
    EPIFILL_BROKER_URL: redis://redis:6379/0
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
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
