# Set the image below, the bucket in settings.yaml and Prometheus in scaling.yaml. Then:
#   kubectl create secret generic diffcurve \
#     --from-literal=DIFFCURVE_REDIS=rediss://:PASSWORD@HOST:6379 --from-literal=DIFFCURVE_API_KEYS=NAME:KEY \
#     --from-literal=AWS_ACCESS_KEY_ID=ID --from-literal=AWS_SECRET_ACCESS_KEY=SECRET
#   kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [settings.yaml, api.yaml, worker.yaml, scaling.yaml]
images:
  - {name: diffcurve, newName: registry.example.com/diffcurve, newTag: latest}
