FROM python:3.11-slim AS build
WORKDIR /source
RUN pip install --no-cache-dir 'uv>=0.13,<0.14' && python -m venv --without-pip /opt/ventanilla
ENV VIRTUAL_ENV=/opt/ventanilla
COPY pyproject.toml README.md requirements.lock ./
COPY libs libs
COPY services services
# The lock also pins the tools of development. As a constraint, it installs none of them.
RUN uv pip install --no-cache --compile-bytecode --constraints requirements.lock .

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/ventanilla ventanilla \
    && chmod 755 /var/lib/ventanilla
COPY --from=build /opt/ventanilla /opt/ventanilla
ENV PATH=/opt/ventanilla/bin:$PATH
USER 10001:10001
ENTRYPOINT ["ventanilla"]
