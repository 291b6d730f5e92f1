FROM python:3.11-slim AS build
WORKDIR /source
COPY requirements-image.txt ./
# Of Polars' two builds, the one that needs AVX2 is not kept.
RUN python -m venv /opt/newsvendor \
    && /opt/newsvendor/bin/pip install --no-cache-dir -r requirements-image.txt \
    && /opt/newsvendor/bin/pip uninstall --yes polars-runtime-32
COPY pyproject.toml README.md ./
COPY client client
COPY schemas schemas
COPY service service
RUN /opt/newsvendor/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
COPY --from=build /opt/newsvendor /opt/newsvendor
ENV PATH=/opt/newsvendor/bin:$PATH \
    PYTHONUNBUFFERED=1
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=3s --start-period=20s \
    CMD ["python", "-c", "import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=2)"]
ENTRYPOINT ["newsvendor"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
