apiVersion: 1
providers:
  - name: diffcurve
    type: file
    options: {path: /etc/diffcurve}
