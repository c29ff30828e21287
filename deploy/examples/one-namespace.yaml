# Lets Leakscope see the pods of the namespace that this is applied in, and no others.
# Delete the ClusterRoleBinding, and list the namespace in the ConfigMap's targets.yaml:
#   - kubernetes: { namespaces: [prod] }
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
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
