"""Settings for the broker and the database."""

import re
import zlib
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from twin.plant.documents import FileName
from twin.plant.secrets import SectionWithSecrets


class MqttSettings(SectionWithSecrets):
    host: str = "127.0.0.1"
    port: int | None = Field(None, ge=1, le=65535)  # left out: 1883, or 8883 with TLS
    client_id: str | None = Field(None, min_length=1)
    prefix: str = "leachtwin"  # of the topics that the twin publishes
    username: str | None = None
    password_env: str | None = None
    password_file: FileName | None = None
    tls: bool = False
    ca_file: FileName | None = None  # left out: the system's authorities
    certificate_file: FileName | None = None
    key_file: FileName | None = None  # left out: the key is in certificate_file

    @field_validator("host")
    @classmethod
    def _is_bare(cls, host: str) -> str:
        if not re.fullmatch(
            r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[\da-fA-F]*:[\da-fA-F]*:[\w:.%]*", host
        ):
            raise ValueError(
                'give only the name or address, such as "broker.local". The port, username and'
                " tls have keys of their own"
            )
        return host

    @field_validator("prefix")
    @classmethod
    def _is_a_topic(cls, prefix: str) -> str:
        if not re.fullmatch(r"[^$+#/\x00-\x1f][^+#\x00-\x1f]*", prefix):
            raise ValueError('write a topic without + or #, such as "leachtwin/north"')
        return prefix.rstrip("/")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.has_secret("password") and not self.username:
            raise ValueError("a password needs a username: add one")
        if self.key_file and not self.certificate_file:
            raise ValueError("key_file needs the certificate_file that belongs to it")
        if (self.ca_file or self.certificate_file) and not self.tls:
            raise ValueError("certificates are only used with TLS: add tls = true")
        return self

    def client_id_for(self, plant_name: str) -> str:
        """The same at every start, so that the broker keeps the session, and distinct by plant."""
        letters = re.sub(r"[^a-z0-9]+", "-", plant_name.lower())[:24].strip("-")
        return self.client_id or f"leachtwin-{letters}-{zlib.crc32(plant_name.encode()):08x}"


class InfluxSettings(SectionWithSecrets):
    url: str = "http://127.0.0.1:8086"
    ca_file: FileName | None = None  # left out: the system's authorities
    # InfluxDB 1.x
    database: str | None = Field(None, min_length=1)
    username: str | None = None
    password_env: str | None = None
    password_file: FileName | None = None
    # InfluxDB 2.x and 3.x
    org: str | None = None
    bucket: str | None = Field(None, min_length=1)
    token_env: str | None = None
    token_file: FileName | None = None

    @field_validator("url")
    @classmethod
    def _is_plain(cls, url: str) -> str:
        if re.search("[@?#]", url):
            raise ValueError(
                "the address must not hold credentials or parameters. Use username with"
                " password_env or password_file, or token_env or token_file"
            )
        if not _is_web_address(url):
            raise ValueError('write an address such as "http://127.0.0.1:8086"')
        return url.rstrip("/")

    @model_validator(mode="after")
    def _is_for_one_version(self) -> Self:
        if bool(self.database) == bool(self.bucket):
            raise ValueError(
                'give either database = "leachtwin" (InfluxDB 1.x), or org, bucket and token_env'
                " or token_file (2.x and 3.x)"
            )
        if self.database and (self.org or self.has_secret("token")):
            raise ValueError(
                "org and token go with bucket (2.x and 3.x): rename database to bucket"
            )
        if self.bucket and self.username:
            raise ValueError("a bucket takes token_env or token_file in place of a username")
        if bool(self.username) != self.has_secret("password"):
            raise ValueError("give username together with password_env or password_file")
        if self.ca_file and not self.url.startswith("https"):
            raise ValueError("ca_file is only used with TLS: let the url begin with https://")
        return self


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
