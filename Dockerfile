FROM python:3.11-slim AS build
RUN python3 -m venv /opt/epilever
COPY requirements.txt /usr/src/epilever/
RUN /opt/epilever/bin/pip install --no-cache-dir -r /usr/src/epilever/requirements.txt
COPY . /usr/src/epilever/
RUN /opt/epilever/bin/pip install --no-cache-dir --no-deps /usr/src/epilever

FROM python:3.11-slim
COPY --from=build /opt/epilever /opt/epilever
# No kernel is compiled into the image: each is made at first use, for the host's own processor.
ENV PATH=/opt/epilever/bin:$PATH
ENV EPILEVER_CACHE_DIR=/tmp/epilever
ENV EPILEVER_DATA_DIR=/srv/epilever
USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=10s --timeout=10s --start-period=120s \
    CMD ["python3", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["epilever", "serve", "--host", "0.0.0.0", "--port", "8050"]
