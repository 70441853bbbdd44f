# Any Debian or Ubuntu image with python3 (3.11 or later) and its venv module.
ARG BASE_IMAGE=docker.io/library/python:3.13-slim
# The same Python. Name one that has a C compiler to spare installing it.
ARG BUILD_IMAGE=${BASE_IMAGE}

FROM ${BUILD_IMAGE} AS build
# 0 leaves the order path as plain Python, which is also what a build with no compiler gives.
ARG FIXVENUE_COMPILE=1
# For a build with no network: put the wheels in wheelhouse/ and set PIP_NO_INDEX=1.
ARG PIP_NO_INDEX=0
ARG PIP_INDEX_URL
RUN if [ "$FIXVENUE_COMPILE" != 0 ] && ! command -v cc; then \
        apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev \
        || echo "No C compiler: building as plain Python"; \
    fi
COPY . /source
ENV PIP_CONSTRAINT=/source/constraints.txt PIP_BUILD_CONSTRAINT=/source/constraints.txt
RUN mkdir -p /source/wheelhouse && python3 -m venv /opt/fixvenue \
    && /opt/fixvenue/bin/pip install --no-cache-dir --find-links /source/wheelhouse '/source[cluster]' \
    && /opt/fixvenue/bin/pip uninstall --yes pip

FROM ${BASE_IMAGE}
LABEL org.opencontainers.image.title="fixvenue" \
    org.opencontainers.image.description="BATS BZX, BYX and Options over FIX and PITCH" \
    org.opencontainers.image.licenses="MIT"
RUN useradd --uid 10001 --no-create-home --home-dir /data fixvenue \
    && install --directory --owner fixvenue --group root --mode 775 /data
COPY --from=build /opt/fixvenue /opt/fixvenue
ENV PATH=/opt/fixvenue/bin:$PATH FIXVENUE_HOST=0.0.0.0 FIXVENUE_READY_FILE=/tmp/fixvenue.json
USER 10001
WORKDIR /data
# FIX, HTTP, the feed over TCP, its gap proxy and its spin server.
EXPOSE 9878 8080 30003 30004 30005
HEALTHCHECK --interval=2s --timeout=5s --start-period=30s --retries=3 \
    CMD ["python3", "-I", "-m", "fixvenue.server.probe"]
ENTRYPOINT ["fixvenue"]
CMD ["serve"]
