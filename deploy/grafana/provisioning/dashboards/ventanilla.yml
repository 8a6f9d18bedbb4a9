apiVersion: 1

providers:
  - name: Ventanilla
    type: file
    options:
      path: /var/lib/grafana/dashboards
