# This image has never been built or run. See docs/operating.md.
#   docker build -f deploy/Dockerfile -t glassplan .
#   docker run -d --init --restart unless-stopped --env-file glassplan.env -v glassplan:/data glassplan

FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/glassplan && /opt/glassplan/bin/pip install --no-cache-dir "/source[group]"

FROM python:3.11-slim
COPY --from=build /opt/glassplan /opt/glassplan
RUN useradd --create-home --uid 10001 glassplan && install -d -o glassplan -m 700 /data
USER glassplan
# The search is compiled at the first start, for the processor that runs it, and kept in the volume.
ENV PATH=/opt/glassplan/bin:$PATH GLASSPLAN_DATA_DIR=/data XDG_CACHE_HOME=/data/cache
VOLUME /data
EXPOSE 3000
# `worker` serves no /health: run it with --no-healthcheck.
HEALTHCHECK --start-period=1m CMD ["python", "-c", "import os, urllib.request as web; web.urlopen(f\"http://127.0.0.1:{os.environ.get('GLASSPLAN_METRICS_PORT', 9464)}/health\", timeout=10)"]
ENTRYPOINT ["glassplan"]
CMD ["serve"]
