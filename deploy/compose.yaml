# Needs HEARTHCOUNT_URL and POSTGRES_PASSWORD in .env beside this file. See docs/deployment.md.
name: hearthcount

x-hearthcount: &hearthcount
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  restart: unless-stopped
  environment:
    HEARTHCOUNT_URL: ${HEARTHCOUNT_URL:?such as https://survey.example.org}
    HEARTHCOUNT_TIME_ZONE: ${HEARTHCOUNT_TIME_ZONE:-UTC}
    HEARTHCOUNT_MAP_TILES: ${HEARTHCOUNT_MAP_TILES:-}
    HEARTHCOUNT_MAP_CREDIT: ${HEARTHCOUNT_MAP_CREDIT:-}
    HEARTHCOUNT_REQUIRE_SECOND_FACTOR: ${HEARTHCOUNT_REQUIRE_SECOND_FACTOR:-}
    HEARTHCOUNT_OIDC_ISSUER: ${HEARTHCOUNT_OIDC_ISSUER:-}
    HEARTHCOUNT_OIDC_CLIENT_ID: ${HEARTHCOUNT_OIDC_CLIENT_ID:-}
    HEARTHCOUNT_OIDC_CLIENT_SECRET: ${HEARTHCOUNT_OIDC_CLIENT_SECRET:-}
    HEARTHCOUNT_OIDC_NAME: ${HEARTHCOUNT_OIDC_NAME:-}
    HEARTHCOUNT_OIDC_ONLY: ${HEARTHCOUNT_OIDC_ONLY:-}
    HEARTHCOUNT_MAIL_HOST: ${HEARTHCOUNT_MAIL_HOST:-}
    HEARTHCOUNT_MAIL_PORT: ${HEARTHCOUNT_MAIL_PORT:-}
    HEARTHCOUNT_MAIL_SECURITY: ${HEARTHCOUNT_MAIL_SECURITY:-}
    HEARTHCOUNT_MAIL_USER: ${HEARTHCOUNT_MAIL_USER:-}
    HEARTHCOUNT_MAIL_PASSWORD: ${HEARTHCOUNT_MAIL_PASSWORD:-}
    HEARTHCOUNT_MAIL_FROM: ${HEARTHCOUNT_MAIL_FROM:-}
    # With a bucket, files go there and not into the volume. Further machines need the same secret key.
    HEARTHCOUNT_STORE_URL: ${HEARTHCOUNT_STORE_URL:-}
    HEARTHCOUNT_STORE_ACCESS_KEY: ${HEARTHCOUNT_STORE_ACCESS_KEY:-}
    HEARTHCOUNT_STORE_SECRET_KEY: ${HEARTHCOUNT_STORE_SECRET_KEY:-}
    HEARTHCOUNT_STORE_REGION: ${HEARTHCOUNT_STORE_REGION:-}
    HEARTHCOUNT_STORE_ADDRESSING: ${HEARTHCOUNT_STORE_ADDRESSING:-}
    HEARTHCOUNT_SECRET_KEY: ${HEARTHCOUNT_SECRET_KEY:-}
    DATABASE_URL: postgresql://hearthcount:${POSTGRES_PASSWORD:?a random one, of letters and digits}@database/hearthcount
    REDIS_URL: redis://broker:6379/0
  volumes: [data:/data]
  depends_on:
    database: { condition: service_healthy }
    broker: { condition: service_started }

services:
  web:
    <<: *hearthcount
    command: [web, --host, 0.0.0.0, --processes, "3"]
  worker:
    <<: *hearthcount
    command: [worker, --processes, "2"]
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: hearthcount
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?a random one, of letters and digits}
    # Otherwise a failed statement is logged with its values.
    command: [postgres, -c, log_min_error_statement=panic, -c, log_error_verbosity=terse]
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, hearthcount]
      interval: 5s
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
  proxy:
    image: caddy:2
    restart: unless-stopped
    ports: ["80:80", "443:443"]
    environment:
      HEARTHCOUNT_URL: ${HEARTHCOUNT_URL:?such as https://survey.example.org}
      HEARTHCOUNT_WEB: web:8000
    volumes: [./Caddyfile:/etc/caddy/Caddyfile:ro, certificates:/data]

volumes:
  data:
  database:
  certificates:
