FROM python:3.11-slim

WORKDIR /src
COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt
COPY pyproject.toml README.md ./
COPY app app
COPY epifill epifill
COPY worker worker
RUN pip install --no-cache-dir --no-deps . \
    && useradd --create-home --uid 10001 epifill \
    && install -d -o epifill -g epifill /data /cache

USER epifill
WORKDIR /data
ENV EPIFILL_DATA_DIR=/data XDG_CACHE_HOME=/cache
EXPOSE 8000
HEALTHCHECK --interval=15s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health', timeout=5)"]
ENTRYPOINT ["epifill"]
CMD ["serve", "--host", "0.0.0.0"]
