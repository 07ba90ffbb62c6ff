import os
import secrets
from contextlib import closing
from pathlib import Path

import httpx
import pytest
import redis
from hypothesis import HealthCheck, settings
from sqlalchemy import make_url

import epifill
from app.server import serving
from benchmarks.datasets import load
from epifill.store.database import Database
from tests.support.http import Api
from worker.settings import Settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A developer's own configuration must not point the tests at their real service.
for name in [name for name in os.environ if name.startswith("EPIFILL_") and "_TEST_" not in name]:
    del os.environ[name]


def unavailable(reason):
    if os.environ.get("EPIFILL_TEST_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def data_folder():
    folder = Path(os.environ.get("EPIFILL_TEST_DATA", Path(__file__).parents[2] / "shared/data"))
    if not folder.is_dir():
        unavailable("needs the SocioPatterns files: set EPIFILL_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def real(data_folder):
    return lambda name: load(data_folder, name)


@pytest.fixture(scope="session")
def school():
    return epifill.synthetic_school(groups=4, group_size=20, days=2)


@pytest.fixture(scope="session")
def sample(school):
    return epifill.transform(school, steps=[{"op": "remove_people", "fraction": 0.4}], seed=1)


@pytest.fixture
def postgres_url():
    """A schema of this test's own."""
    url = os.environ.get("EPIFILL_TEST_DATABASE_URL")
    if not url:
        unavailable("needs PostgreSQL: set EPIFILL_TEST_DATABASE_URL")
    schema = f"epifill_test_{secrets.token_hex(6)}"
    admin = Database(url)
    with admin.writing() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    own = make_url(url).update_query_dict({"options": f"-csearch_path={schema}"})
    yield own.render_as_string(hide_password=False)
    with admin.writing() as connection:
        connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")
    admin.close()


@pytest.fixture
def cluster_environment(postgres_url):
    """A schema and a queue of this test's own."""
    url = os.environ.get("EPIFILL_TEST_BROKER_URL")
    if not url:
        unavailable("needs Redis: set EPIFILL_TEST_BROKER_URL")
    queue = f"epifill-test-{secrets.token_hex(6)}"
    yield {"EPIFILL_DATABASE_URL": postgres_url, "EPIFILL_BROKER_URL": url, "EPIFILL_QUEUE": queue}
    with redis.Redis.from_url(url) as client:
        for key in client.scan_iter(f"{queue}:*"):
            client.delete(key)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'epifill.db'}"
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        database.migrate()
        yield database


@pytest.fixture
def serve(tmp_path, request):
    """Starts a server in this process with the given settings."""

    def start(**options):
        server = serving(
            Settings(data_dir=tmp_path / "data", warm_up=False, **options), "127.0.0.1", 0
        )
        url = server.__enter__()
        request.addfinalizer(lambda: server.__exit__(None, None, None))
        client = httpx.Client(base_url=url, timeout=300, trust_env=False)
        request.addfinalizer(client.close)
        return Api(client)

    return start


@pytest.fixture
def api(serve):
    return serve()


@pytest.fixture
def api_on_each_database(database_url, serve):
    return serve(database_url=database_url)
