# Two replicas and a worker, at http://localhost:8080/epi/:
#   docker compose -f deploy/compose.yaml up --build
name: epilever

x-epilever: &epilever
  build: ..
  read_only: true
  tmpfs: ["/tmp:mode=1777,size=1g"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  restart: unless-stopped
  depends_on: [redis]
  environment:
    EPILEVER_URL_PREFIX: /epi/
    EPILEVER_TRUSTED_PROXIES: "1"
    EPILEVER_REDIS_URL: redis://redis:6379/0

services:
  web:
    <<: *epilever
    deploy:
      replicas: 2

  worker:
    <<: *epilever
    command: [epilever, worker]
    healthcheck:
      disable: true

  redis:
    image: redis:7-alpine
    # Nothing in it needs to outlive it. It has no password, so it publishes no port.
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped

  nginx:
    image: nginx:stable-alpine
    # A name in a variable is looked up again, so replicas that are replaced or added are found.
    command:
      - sh
      - -c
      - >-
        sed 's|proxy_pass http://epilever;|resolver 127.0.0.11 valid=2s ipv6=off; set $$replicas web:8050; proxy_pass http://$$replicas;|'
        /epilever.conf > /etc/nginx/conf.d/default.conf && exec nginx -g 'daemon off;'
    volumes: ["./nginx.conf:/epilever.conf:ro"]
    ports: ["8080:8080"]
    restart: unless-stopped
    depends_on:
      web:
        condition: service_healthy
