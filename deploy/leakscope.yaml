# Leakscope, with permission to find annotated pods in every namespace. See docs/kubernetes.md.
apiVersion: v1
kind: Namespace
metadata:
  name: leakscope
  labels:
    pod-security.kubernetes.io/enforce: restricted
    pod-security.kubernetes.io/warn: restricted
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: leakscope
  namespace: leakscope
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: leakscope
rules:
  - apiGroups: ['']
    resources: [pods]
    verbs: [list, watch]
---
# To allow only some namespaces, use examples/one-namespace.yaml in place of this binding.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: leakscope
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: leakscope
subjects:
  - kind: ServiceAccount
    name: leakscope
    namespace: leakscope
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: leakscope
  namespace: leakscope
data:
  # A change takes effect without a restart.
  targets.yaml: |
    targets:
      - kubernetes: {}
---
apiVersion: v1
kind: Service
metadata:
  name: leakscope
  namespace: leakscope
spec:
  selector:
    app.kubernetes.io/name: leakscope
  ports:
    - name: http
      port: 7060
      targetPort: http
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: leakscope
  namespace: leakscope
spec:
  # More than one needs PostgreSQL and a shared key: see docs/kubernetes.md.
  replicas: 1
  serviceName: leakscope
  selector:
    matchLabels:
      app.kubernetes.io/name: leakscope
  template:
    metadata:
      labels:
        app.kubernetes.io/name: leakscope
    spec:
      serviceAccountName: leakscope
      # The Service above would otherwise set LEAKSCOPE_PORT to a tcp:// URL.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: leakscope
          # Build it from the Dockerfile, and put your own registry's name here.
          image: leakscope:local
          args: [serve]
          env:
            - name: LEAKSCOPE_HOST
              value: 0.0.0.0
            - name: LEAKSCOPE_DATA_DIR
              value: /data
            - name: LEAKSCOPE_TARGETS_FILE
              value: /etc/leakscope/targets.yaml
            # 8 GiB of the volume's 10.
            - name: LEAKSCOPE_MAX_DISK_BYTES
              value: '8589934592'
          # Any other setting, such as DATABASE_URL, goes in this Secret.
          envFrom:
            - secretRef:
                name: leakscope
                optional: true
          ports:
            - name: http
              containerPort: 7060
          # An upgrade migrates the database before the server answers.
          startupProbe:
            httpGet: { path: /api/health, port: http }
            periodSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: { path: /api/health, port: http }
            timeoutSeconds: 5
          # Health fails while the database is down, which a restart would not fix.
          livenessProbe:
            tcpSocket: { port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: 250m, memory: 512Mi }
            limits: { memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: tmp, mountPath: /tmp }
            - { name: config, mountPath: /etc/leakscope, readOnly: true }
      volumes:
        - name: tmp
          emptyDir: {}
        - name: config
          configMap:
            name: leakscope
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 10Gi
