# FEWSTEPS_API_KEYS=KEY docker compose up --build --scale worker=4
# Settings come from the shell, or from a file .env beside this one.

x-fewsteps: &fewsteps
  build: .
  environment:
    REDIS_URL: redis://redis:6379/0
    FEWSTEPS_API_PROCESSES: ${FEWSTEPS_API_PROCESSES:-}
    FEWSTEPS_API_THREADS: ${FEWSTEPS_API_THREADS:-}
    FEWSTEPS_API_KEYS: ${FEWSTEPS_API_KEYS:-}
    FEWSTEPS_ALLOW_KEYLESS: ${FEWSTEPS_ALLOW_KEYLESS:-}
    FEWSTEPS_ALLOWED_HOSTS: ${FEWSTEPS_ALLOWED_HOSTS:-}
    FEWSTEPS_CALLBACK_URLS: ${FEWSTEPS_CALLBACK_URLS:-}
    FEWSTEPS_CALLBACK_SECRET: ${FEWSTEPS_CALLBACK_SECRET:-}
    FEWSTEPS_MAX_BODY_BYTES: ${FEWSTEPS_MAX_BODY_BYTES:-}
    FEWSTEPS_MAX_LINES: ${FEWSTEPS_MAX_LINES:-}
    FEWSTEPS_MAX_TAXA: ${FEWSTEPS_MAX_TAXA:-}
    FEWSTEPS_MAX_CELLS: ${FEWSTEPS_MAX_CELLS:-}
    FEWSTEPS_MAX_SAMPLES: ${FEWSTEPS_MAX_SAMPLES:-}
    FEWSTEPS_MAX_DIFFERENCES: ${FEWSTEPS_MAX_DIFFERENCES:-}
    FEWSTEPS_MAX_TREES: ${FEWSTEPS_MAX_TREES:-}
    FEWSTEPS_MAX_TREE_NODES: ${FEWSTEPS_MAX_TREE_NODES:-}
    FEWSTEPS_MAX_WORK: ${FEWSTEPS_MAX_WORK:-}
    FEWSTEPS_MAX_API_BYTES: ${FEWSTEPS_MAX_API_BYTES:-}
    FEWSTEPS_MAX_REPLY_BYTES: ${FEWSTEPS_MAX_REPLY_BYTES:-}
    FEWSTEPS_MAX_JOB_SECONDS: ${FEWSTEPS_MAX_JOB_SECONDS:-}
    FEWSTEPS_MAX_JOB_BYTES: ${FEWSTEPS_MAX_JOB_BYTES:-}
    FEWSTEPS_MAX_QUEUED_JOBS: ${FEWSTEPS_MAX_QUEUED_JOBS:-}
    FEWSTEPS_MAX_REQUESTS_PER_MINUTE: ${FEWSTEPS_MAX_REQUESTS_PER_MINUTE:-}
    FEWSTEPS_MAX_WAIT_SECONDS: ${FEWSTEPS_MAX_WAIT_SECONDS:-}
    FEWSTEPS_SLICE_SECONDS: ${FEWSTEPS_SLICE_SECONDS:-}
    FEWSTEPS_LEASE_SECONDS: ${FEWSTEPS_LEASE_SECONDS:-}
    FEWSTEPS_MAX_ATTEMPTS: ${FEWSTEPS_MAX_ATTEMPTS:-}
    FEWSTEPS_RETENTION_DAYS: ${FEWSTEPS_RETENTION_DAYS:-}
    FEWSTEPS_SCORE_CACHE_HOURS: ${FEWSTEPS_SCORE_CACHE_HOURS:-}
    FEWSTEPS_CACHE_BYTES: ${FEWSTEPS_CACHE_BYTES:-}
    FEWSTEPS_KERNELS: ${FEWSTEPS_KERNELS:-}
  depends_on:
    redis:
      condition: service_healthy
  init: true
  restart: unless-stopped
  stop_grace_period: 20s

services:
  api:
    <<: *fewsteps
    # It refuses to start without FEWSTEPS_API_KEYS, unless FEWSTEPS_ALLOW_KEYLESS is true.
    command: [fewsteps, serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    ports:
      - 127.0.0.1:8000:8000

  worker:
    <<: *fewsteps
    command: [fewsteps, worker]
    # The image's check is for the API.
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    command:
      [redis-server, --dir, /data, --appendonly, "yes", --appendfsync, always,
       --maxmemory, "${FEWSTEPS_STORE_BYTES:-4294967296}", --maxmemory-policy, noeviction]
    volumes:
      - redis-data:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  redis-data:
