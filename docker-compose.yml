# PostgreSQL, Redis, the API and a worker. There is no default password or key, so make both first:
#
#   printf 'POSTGRES_PASSWORD=%s\nFLOWMEND_ADMIN_KEY=%s\n' $(openssl rand -hex 24) $(openssl rand -hex 24) > .env
#   docker compose up --build --scale worker=2

x-flowmend: &flowmend
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

x-settings: &settings
  FLOWMEND_DATABASE_URL: postgresql+psycopg://flowmend@postgres/flowmend
  FLOWMEND_BROKER_URL: redis://redis:6379/0
  # Outside the URL, the password may hold any character.
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}

services:
  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: flowmend
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for PostgreSQL}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the temporary server that sets up a new volume answers on the socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, flowmend]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # Redis only wakes the workers. It holds nothing that needs keeping.
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  api:
    <<: *flowmend
    command: [serve, --host, 0.0.0.0]
    environment:
      <<: *settings
      FLOWMEND_ADMIN_KEY: ${FLOWMEND_ADMIN_KEY:?choose the first admin key}
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]
      interval: 10s
      start_period: 60s

  worker:
    <<: *flowmend
    command: [worker]
    environment: *settings
    healthcheck:
      # A worker has no port. It is up once it holds a connection to Redis: port 0x18EB, state 01.
      test: [CMD, grep, -qs, ":18EB 01 ", /proc/net/tcp, /proc/net/tcp6]
      interval: 10s
      start_period: 120s

volumes:
  database:
