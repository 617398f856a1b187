# The twin with Mosquitto, InfluxDB 2 and Grafana. In this folder:
#
#     cp env.example .env      and fill in every secret
#     edit plant/plant.toml
#     docker compose up --detach --build

x-always: &always
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local # rotates, unlike the default

services:
  twin:
    <<: *always
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    # It waits for its servers by itself, and records while InfluxDB is away.
    depends_on: [mosquitto, influxdb]
    environment:
      LEACHTWIN_PASSWORD: ${LEACHTWIN_PASSWORD:?set it in .env}
      MQTT_TWIN_PASSWORD: ${MQTT_TWIN_PASSWORD:?set it in .env}
      INFLUXDB_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
    ports: ["8080:8080"]
    volumes:
      - ./plant:/plant:ro
      - twin:/data
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    stop_grace_period: 60s

  mosquitto:
    <<: *always
    image: eclipse-mosquitto:2.0.22
    command:
      - sh
      - -ec
      - |
        passwords=/mosquitto/data/passwords
        umask 077
        rm -f $$passwords
        printf 'twin:%s\nsensors:%s\n' "$$MQTT_TWIN_PASSWORD" "$$MQTT_SENSORS_PASSWORD" > $$passwords
        mosquitto_passwd -U $$passwords
        chown mosquitto:mosquitto $$passwords
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    environment:
      MQTT_TWIN_PASSWORD: ${MQTT_TWIN_PASSWORD:?set it in .env}
      MQTT_SENSORS_PASSWORD: ${MQTT_SENSORS_PASSWORD:?set it in .env}
    ports: ["1883:1883"]
    volumes:
      - ./mosquitto/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto:/mosquitto/data
    healthcheck:
      test: mosquitto_sub -u twin -P "$$MQTT_TWIN_PASSWORD" -t healthcheck -E
      interval: 60s
      timeout: 10s

  influxdb:
    <<: *always
    image: influxdb:2.7.12
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUXDB_PASSWORD:?set it in .env}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
      DOCKER_INFLUXDB_INIT_ORG: leachtwin
      DOCKER_INFLUXDB_INIT_BUCKET: leachtwin
      INFLUXD_REPORTING_DISABLED: "true"
    ports: ["127.0.0.1:8086:8086"]
    volumes:
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      test: [CMD, influx, ping]
      interval: 30s
      timeout: 10s
      start_period: 60s

  grafana:
    <<: *always
    image: grafana/grafana:12.1.1
    depends_on: [influxdb]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      INFLUXDB_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
    ports: ["3000:3000"]
    volumes:
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ../dashboards:/etc/grafana/leachtwin:ro
      - grafana:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 30s
      timeout: 10s
      start_period: 60s

volumes:
  twin:
  mosquitto:
  influxdb:
  influxdb-config:
  grafana:
