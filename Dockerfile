FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/flowmend \
    && /opt/flowmend/bin/pip install --no-cache-dir --constraint constraints.txt ".[gis]"

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home flowmend
COPY --from=build /opt/flowmend /opt/flowmend
ENV PATH=/opt/flowmend/bin:$PATH PYTHONUNBUFFERED=1
# Numba would compile for the processor that builds the image, and again on any other.
ENV NUMBA_CPU_NAME=generic
USER flowmend
WORKDIR /home/flowmend
# Compile the kernels into this user's cache, so that containers start without doing it.
RUN python -c "from massbalance.analyses import warm_up; warm_up()"
EXPOSE 8000
ENTRYPOINT ["flowmend"]
CMD ["serve", "--host", "0.0.0.0"]
