apiVersion: 1

providers:
  - name: leachtwin
    folder: leachtwin
    type: file
    options:
      path: /etc/grafana/leachtwin
