services:
  newsvendor:
    build: .
    init: true
    restart: unless-stopped
    read_only: true
    # An Excel answer is put together here. What is in it counts as memory.
    tmpfs: ["/tmp:size=1g"]
    mem_limit: 4g
    cap_drop: [ALL]
    # Longer than the request deadline, so that work in flight can finish.
    stop_grace_period: 310s
    environment:
      NEWSVENDOR_API_KEYS: ${NEWSVENDOR_API_KEYS:-}
      NEWSVENDOR_CORS_ORIGINS: ${NEWSVENDOR_CORS_ORIGINS:-}
      NEWSVENDOR_ROOT_PATH: ${NEWSVENDOR_ROOT_PATH:-}
      NEWSVENDOR_TRUSTED_PROXIES: ${NEWSVENDOR_TRUSTED_PROXIES:-}
      # As many as mem_limit has room for.
      NEWSVENDOR_SOLVER_PROCESSES: "2"
    deploy:
      replicas: 2

  proxy:
    image: nginx:1.28-alpine
    user: "101:101"
    restart: unless-stopped
    read_only: true
    # Room for the uploads that nginx.conf lets in at once.
    tmpfs: ["/tmp:size=2g"]
    mem_limit: 2300m
    cap_drop: [ALL]
    stop_grace_period: 310s
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/nginx.conf:ro
    ports:
      - "127.0.0.1:8000:8080"
    depends_on:
      newsvendor:
        condition: service_healthy
