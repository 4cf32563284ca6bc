# One image serves as the database, the installer and the worker. Build from the repository's root.
FROM postgres:17-bookworm

COPY lmd_pg/admin/install-packages.sh /tmp/
RUN sh /tmp/install-packages.sh && rm -rf /var/lib/apt/lists/*

COPY . /tmp/lmd
RUN /usr/bin/python3 -m venv /opt/lmd \
    && /opt/lmd/bin/pip install --no-cache-dir /tmp/lmd \
    && ln -s /opt/lmd/bin/lmd /usr/local/bin/lmd \
    && install -d -o postgres -g postgres /var/lib/lmd \
    && install -m 755 /tmp/lmd/docker/install.sh /usr/local/bin/install-lmd \
    && rm -rf /tmp/lmd

ENV XDG_CACHE_HOME=/var/lib/lmd/cache
