apiVersion: apps/v1
kind: Deployment
metadata:
  name: newsvendor
spec:
  selector:
    matchLabels: {app: newsvendor}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app: newsvendor}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      # The pause below, plus the request deadline.
      terminationGracePeriodSeconds: 320
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: newsvendor
          # Replace this with the image that you built and pushed.
          image: newsvendor:1.1.0
          ports:
            - {name: http, containerPort: 8000}
          env:
            # As many as the request for cores, and the limit on memory, have room for.
            - {name: NEWSVENDOR_SOLVER_PROCESSES, value: "2"}
            # With a missing or empty secret, the pod does not start.
            - {name: NEWSVENDOR_REQUIRE_API_KEYS, value: "true"}
            - name: NEWSVENDOR_API_KEYS
              valueFrom:
                secretKeyRef: {name: newsvendor, key: api-keys}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 4Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 3
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            # Keep accepting until the pod has left the Service's endpoints.
            preStop:
              exec: {command: [sleep, "5"]}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
      volumes:
        - {name: scratch, emptyDir: {sizeLimit: 4Gi}}
---
apiVersion: v1
kind: Service
metadata:
  name: newsvendor
spec:
  selector: {app: newsvendor}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: newsvendor
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: newsvendor}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: newsvendor
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: newsvendor}
