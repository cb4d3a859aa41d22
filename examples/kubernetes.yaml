# A server with four workers. This manifest has not been tested under Kubernetes.
#
# Build the image from the Dockerfile, push it where your cluster can pull it, and put its name below. Then:
#
#     kubectl create secret generic tidegraph --from-literal=TIDEGRAPH_SECRET=$(head -c 24 /dev/urandom | base64) \
#         --from-literal=TIDEGRAPH_TOKEN=$(head -c 24 /dev/urandom | base64)
#     kubectl apply -f kubernetes.yaml
#
# The server starts with an empty graph, and takes batches at http://tidegraph:8080.
apiVersion: v1
kind: Service
metadata: {name: tidegraph}
spec:
  selector: {app: tidegraph-coordinator}
  # The server becomes ready only after the workers have reached it.
  publishNotReadyAddresses: true
  ports: [{name: workers, port: 7400}, {name: http, port: 8080}]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {name: tidegraph-coordinator}
spec:
  serviceName: tidegraph
  selector: {matchLabels: {app: tidegraph-coordinator}}
  template:
    metadata: {labels: {app: tidegraph-coordinator}}
    spec:
      securityContext: {fsGroup: 65532}
      containers:
        - name: coordinator
          image: tidegraph
          command: ["coordinator", "serve", "--state=state", "--workers=4", "--listen=$(POD_IP):7400", "--ports=7400-7409", "--http=$(POD_IP):8080", "--http-host=tidegraph"]
          env: [{name: POD_IP, valueFrom: {fieldRef: {fieldPath: status.podIP}}}]
          envFrom: [{secretRef: {name: tidegraph}}]
          readinessProbe: {httpGet: {path: /healthz, port: 8080}}
          volumeMounts: [{name: data, mountPath: /data}]
  volumeClaimTemplates:
    - metadata: {name: data}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 10Gi}}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: tidegraph-worker}
spec:
  replicas: 4
  selector: {matchLabels: {app: tidegraph-worker}}
  template:
    metadata: {labels: {app: tidegraph-worker}}
    spec:
      containers:
        - name: worker
          image: tidegraph
          command: ["worker", "--join=tidegraph:7400"]
          envFrom: [{secretRef: {name: tidegraph}}]
          resources: {limits: {cpu: "4", memory: 8Gi}}
