FROM python:3.11-slim

COPY requirements.txt /tmp/epilever/
RUN pip install --no-cache-dir -r /tmp/epilever/requirements.txt
COPY . /tmp/epilever
RUN pip install --no-cache-dir --no-deps /tmp/epilever && rm -r /tmp/epilever

# Kernels compile at the first start, for the processor that the container runs on.
ENV EPILEVER_CACHE_DIR=/tmp/epilever-cache
USER 10001
EXPOSE 8050
CMD ["epilever", "serve", "--host", "0.0.0.0", "--port", "8050"]
