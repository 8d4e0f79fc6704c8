name: lvdash

services:
  app:
    build: ..
    restart: unless-stopped
    depends_on: [redis]
    environment: &settings
      LVDASH_REDIS_URL: redis://redis:6379/0
      LVDASH_JOBS: ${JOBS:-2}
      LVDASH_LESSONS: /lessons
      WEB_CONCURRENCY: ${WORKERS:-1}
      LVDASH_PREFIX: ${LVDASH_PREFIX:-}
      LVDASH_EMBEDDERS: ${LVDASH_EMBEDDERS:-}
    volumes:
      - ${LESSONS:-./lessons}:/lessons:ro
    deploy:
      replicas: ${REPLICAS:-2}

  worker:
    build: ..
    restart: unless-stopped
    command: celery -A lvdash.worker worker
    depends_on: [redis]
    environment: *settings
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command: ["redis-server", "--save", "", "--maxmemory", "256mb", "--maxmemory-policy", "volatile-ttl"]

  nginx:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports:
      - "${PORT:-80}:80"
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      app:
        condition: service_healthy
