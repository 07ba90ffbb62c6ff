"""The requests that most service tests make."""

from epifill.files import writers


def files_of(data):
    contacts = b"".join(writers.contacts_text(data))
    return {"contacts": contacts, "people": writers.people_text(data.roster)}


class Api:
    def __init__(self, client):
        self.client = client

    def __getattr__(self, name):
        return getattr(self.client, name)

    def upload(self, data=None, files=None, **fields):
        response = self.post("/v1/datasets", files=files or files_of(data), data=fields)
        assert response.status_code == 201, response.text
        return response.json()

    def submit(self, **spec):
        response = self.post("/v1/jobs", json=spec)
        assert response.status_code == 202, response.text
        return response.json()

    def wait(self, job):
        return self.get(f"/v1/jobs/{job['id']}", params={"wait": 240}).json()

    def result(self, job):
        ended = self.wait(job)
        assert ended["status"] == "succeeded", ended
        return self.get(f"/v1/jobs/{job['id']}/result").json()

    def run(self, **spec):
        return self.result(self.submit(**spec))


def refusal(response, status=422):
    """The `detail` of a problem document."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()["detail"]
