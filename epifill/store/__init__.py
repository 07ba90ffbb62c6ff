"""Tables, migrations and queries. All state lives in the database; a message carries only an ID."""
