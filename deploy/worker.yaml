# A worker on a further machine: docker compose --file worker.yaml up --build --detach
# .env beside this file has the variables of "Several machines" in docs/deployment.md.
name: hearthcount-worker

services:
  worker:
    build: { context: .., dockerfile: deploy/Dockerfile }
    init: true
    restart: unless-stopped
    env_file: .env
    command: [worker, --processes, "2"]
    volumes: [home:/data] # for its logs

volumes:
  home:
