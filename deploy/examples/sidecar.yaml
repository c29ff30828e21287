# The agent beside a Go service whose pprof port listens on localhost alone. It needs
# Kubernetes 1.29 or later, and an ingest token:
#   kubectl create secret generic leakscope-agent --from-literal=token=TOKEN
apiVersion: apps/v1
kind: Deployment
metadata:
  name: checkout
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: checkout
  template:
    metadata:
      labels:
        app.kubernetes.io/name: checkout
    spec:
      # The agent reads the process's RSS and limit from /proc, as the same user.
      shareProcessNamespace: true
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: checkout
          image: checkout:1.0.0
          resources:
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
      initContainers:
        - name: leakscope-agent
          restartPolicy: Always
          image: leakscope:local
          # The agent ends with the process that it watches. The loop starts it again without
          # restarting this container, which would make the pod unready.
          command:
            - sh
            - -c
            - |
              trap 'kill $! 2>/dev/null; wait; exit 0' TERM
              while true; do
                if pid=`pidof -s "$PROGRAM"`; then
                  leakscope agent --url "$SERVER" --service "$WORKLOAD.$NAMESPACE" \
                    --instance "$POD" --pprof "$PPROF" --pid "$pid" &
                  wait $!
                fi
                sleep 1
              done
          env:
            - { name: SERVER, value: 'http://leakscope.leakscope:7060' }
            # With the workload's own name, the pod's OOM kills land on the same service.
            - { name: WORKLOAD, value: checkout }
            # The name of the Go binary.
            - { name: PROGRAM, value: checkout }
            - { name: PPROF, value: 'localhost:6060' }
            - name: NAMESPACE
              valueFrom:
                fieldRef: { fieldPath: metadata.namespace }
            - name: POD
              valueFrom:
                fieldRef: { fieldPath: metadata.name }
            - name: LEAKSCOPE_TOKEN
              valueFrom:
                secretKeyRef: { name: leakscope-agent, key: token }
          resources:
            requests: { cpu: 10m, memory: 96Mi }
            limits: { memory: 256Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
