"""The bare path: a POST, a commit, a Celery task, a commit, a notification and the reply, with nothing else.

python -m benchmarks.service.bare serve --port PORT
python -m benchmarks.service.bare worker
"""

import asyncio
import os
import sys
import threading

import psycopg
import uvicorn
from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import create_engine, text

from flowmend_service.tasks import celery_app

engine = create_engine(os.environ["FLOWMEND_DATABASE_URL"])
celery = celery_app(os.environ["FLOWMEND_BROKER_URL"])
app = FastAPI()
waiting: dict[str, asyncio.Event] = {}


@celery.task(name="bare")
def finish(name: str) -> None:
    with engine.begin() as connection:
        connection.execute(text("UPDATE bare SET done = true WHERE name = :name"), {"name": name})
        connection.execute(text("SELECT pg_notify('bare', :name)"), {"name": name})


def accept(name: str) -> None:
    with engine.begin() as connection:
        connection.execute(text("INSERT INTO bare VALUES (:name, false)"), {"name": name})
    celery.send_task("bare", [name], queue="bare", ignore_result=True)


@app.post("/events")
async def post_event() -> dict[str, str]:
    name = os.urandom(8).hex()
    done = waiting[name] = asyncio.Event()
    await run_in_threadpool(accept, name)
    await done.wait()
    return {"status": "succeeded"}


@app.get("/readyz")
async def ready() -> None:
    pass


async def serve(port: int) -> None:
    loop = asyncio.get_running_loop()
    connection = psycopg.connect(engine.url.set(drivername="postgresql").render_as_string(False), autocommit=True)
    connection.execute("CREATE TABLE bare (name text PRIMARY KEY, done boolean); LISTEN bare")

    def listen() -> None:
        for notice in connection.notifies():
            loop.call_soon_threadsafe(waiting.pop(notice.payload).set)

    threading.Thread(target=listen, daemon=True).start()
    await uvicorn.Server(uvicorn.Config(app, port=port, access_log=False, timeout_keep_alive=75)).serve()


if __name__ == "__main__":
    if sys.argv[1] == "serve":
        asyncio.Runner(loop_factory=uvicorn.Config(app).get_loop_factory()).run(serve(int(sys.argv[-1])))
    else:
        celery.Worker(queues=["bare"], concurrency=1, pool_cls="prefork", without_heartbeat=True).start()
