# clavis behind nginx, at http://localhost:8080/clavis/:
#
#     docker compose -f deploy/compose.yaml up --build
#
# Before you publish it with PUBLISH=0.0.0.0:80, set CLAVIS_API_KEYS.
services:
  clavis:
    build: ..
    image: clavis
    environment:
      CLAVIS_API_KEYS:
      CLAVIS_TRUSTED_PROXIES: 172.29.88.0/24
    volumes:
      - data:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    stop_grace_period: 30s
    networks:
      default:
        ipv4_address: 172.29.88.200 # nginx looks the name up only when it starts

  nginx:
    image: nginx:stable
    ports:
      - ${PUBLISH:-127.0.0.1:8080}:80
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
    read_only: true
    tmpfs: [/run, /var/cache/nginx]
    restart: unless-stopped
    depends_on:
      clavis:
        condition: service_healthy

volumes:
  data:

networks:
  default:
    ipam:
      config:
        - subnet: 172.29.88.0/24
