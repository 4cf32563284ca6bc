"""The two ways to reach a database: from inside the server, and over a connection."""
