# POSTGRES_PASSWORD=... LMD_WORKER_PASSWORD=... docker compose -f docker/compose.yaml up --build
name: lmd

x-image: &image
  build:
    context: ..
    dockerfile: docker/Dockerfile

services:
  database:
    <<: *image
    environment:
      POSTGRES_DB: lmd
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the superuser}
    ports:
      - "127.0.0.1:${LMD_PORT:-5432}:5432"
    shm_size: 256mb
    volumes:
      - data:/var/lib/postgresql/data
      - runtime:/var/lib/lmd
    healthcheck:
      # Over TCP, since the server that first fills the volume listens on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=postgres]
      interval: 2s
      retries: 60
    restart: unless-stopped

  install:
    <<: *image
    user: postgres
    command: [install-lmd]
    environment:
      PGHOST: database
      PGDATABASE: lmd
      PGUSER: postgres
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the superuser}
      LMD_WORKER_PASSWORD: ${LMD_WORKER_PASSWORD:?choose a password for the worker}
    depends_on:
      database:
        condition: service_healthy

  worker:
    <<: *image
    user: postgres
    command: [lmd, worker]
    stop_signal: SIGTERM
    environment:
      PGHOST: database
      PGDATABASE: lmd
      PGUSER: lmd_worker
      PGPASSWORD: ${LMD_WORKER_PASSWORD:?choose a password for the worker}
    volumes:
      - worker-cache:/var/lib/lmd
    depends_on:
      install:
        condition: service_completed_successfully
    restart: unless-stopped

volumes:
  data:
  runtime:
  worker-cache:
