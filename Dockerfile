ARG BASE=debian:bookworm-slim

FROM $BASE AS build
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates g++ make python3-dev python3-venv \
    && rm -rf /var/lib/apt/lists/*
RUN python3 -m venv /opt/fewsteps
WORKDIR /source
COPY CMakeLists.txt LICENSE README.md pyproject.toml ./
COPY kernels kernels
COPY fewsteps fewsteps
COPY service service
COPY workers workers
RUN /opt/fewsteps/bin/pip install --no-cache-dir .

FROM $BASE
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates python3 redis-server \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home fewsteps \
    && install --directory --owner fewsteps --mode 700 /data
COPY --from=build /opt/fewsteps /opt/fewsteps
ENV PATH=/opt/fewsteps/bin:$PATH FEWSTEPS_DATA_DIR=/data
USER fewsteps
WORKDIR /home/fewsteps
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/readyz')"]
CMD ["fewsteps", "serve", "--host", "0.0.0.0", "--port", "8000"]
