name: lvdash

services:
  app:
    build: ..
    image: lvdash
    pull_policy: build
    restart: unless-stopped
    environment:
      WEB_CONCURRENCY: ${WORKERS:-1}
      LVDASH_PREFIX: ${LVDASH_PREFIX:-}
      LVDASH_EMBEDDERS: ${LVDASH_EMBEDDERS:-}
    deploy:
      replicas: ${REPLICAS:-2}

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
        restart: true # nginx looks the replicas up when it starts
