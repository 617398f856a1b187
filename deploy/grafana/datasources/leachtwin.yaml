apiVersion: 1

datasources:
  - name: leachtwin
    uid: leachtwin # the dashboards refer to this
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    jsonData:
      version: InfluxQL
      dbName: leachtwin # InfluxDB 2 offers each bucket as a database of the same name
      httpMode: POST
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token $INFLUXDB_TOKEN
