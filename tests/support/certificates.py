"""A certificate authority of the tests' own, with one server and one client certificate."""

import ssl
import subprocess

from tests.support.servers import program


class Certificates:
    """PEM files: ca, server, server_key (for 127.0.0.1), client, client_key."""

    def __init__(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self.ca, ca_key = self._issue("ca", "-addext", "keyUsage=keyCertSign")
        signed = ("-CA", self.ca, "-CAkey", ca_key, "-addext", "basicConstraints=CA:FALSE")
        address = ("-addext", "subjectAltName=IP:127.0.0.1")
        self.server, self.server_key = self._issue("server", *signed, *address)
        self.client, self.client_key = self._issue("client", *signed)

    def client_context(self):
        context = ssl.create_default_context(cafile=self.ca)
        context.load_cert_chain(self.client, self.client_key)
        return context

    def _issue(self, name, *options):
        certificate, key = self._folder / f"{name}.crt", self._folder / f"{name}.key"
        command = [program("openssl", "openssl"), "req", "-x509", "-nodes", "-days", "2"]
        command += ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]
        command += ["-subj", f"/CN={name}", "-out", certificate, "-keyout", key, *options]
        subprocess.run(command, check=True, capture_output=True)
        return certificate, key
