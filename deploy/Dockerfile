# Build from the top of the checkout: docker build --file deploy/Dockerfile --tag leachtwin .
FROM python:3.11.13-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/leachtwin \
    && /opt/leachtwin/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11.13-slim-bookworm
COPY --from=build /opt/leachtwin /opt/leachtwin
RUN useradd --uid 10001 --user-group --home-dir /data --create-home leachtwin
USER 10001:10001
# The model is compiled for the processor at the first start, and cached under HOME.
ENV PATH=/opt/leachtwin/bin:$PATH HOME=/data LEACHTWIN_DATA=/data/twin PYTHONUNBUFFERED=1
WORKDIR /plant
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=180s \
    CMD ["python", "-c", "from urllib.request import urlopen; urlopen('http://127.0.0.1:8080/healthz')"]
ENTRYPOINT ["leachtwin"]
CMD ["run", "/plant/plant.toml"]
