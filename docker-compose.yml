services:
  newsvendor:
    build: .
    init: true
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    # Longer than the request deadline, so that work in flight can finish.
    stop_grace_period: 310s
    environment:
      NEWSVENDOR_API_KEYS: ${NEWSVENDOR_API_KEYS:-}
      NEWSVENDOR_CORS_ORIGINS: ${NEWSVENDOR_CORS_ORIGINS:-}
    deploy:
      replicas: 2

  proxy:
    image: nginx:1.28-alpine
    user: "101:101"
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - "127.0.0.1:8000:8080"
    depends_on:
      newsvendor:
        condition: service_healthy
        restart: true
