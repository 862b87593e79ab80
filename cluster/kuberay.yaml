# NOT RUN: this RayJob fits KubeRay's schema, and has never been applied to a cluster.
#
# Make an image of this swarmstudy and your study. Run `swarmstudy cluster` beside the study, and
# build this Dockerfile there:
#
#     FROM python:3.11
#     COPY swarmstudy-install /install
#     RUN cd /install && pip install --requirement requirements.txt
#     COPY . /study
#
# Fill in what is in capitals, and run `kubectl apply -f kuberay.yaml`. The results and the MLflow
# store are on the claimed volume, so the study resumes when the job is tried or applied again.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: swarmstudy
spec:
  entrypoint: swarmstudy run /study/study.yaml --out /results/study --address auto
  shutdownAfterJobFinishes: true
  backoffLimit: 2
  rayClusterSpec:
    rayVersion: RAY_VERSION  # as in swarmstudy-install/swarmstudy.txt
    authOptions: {mode: token}
    headGroupSpec:
      rayStartParams: {num-cpus: "0", disable-usage-stats: "true"}  # for the driver and MLflow
      template:
        spec:
          containers:
            - name: head
              image: &image YOUR_IMAGE
              env: [{name: MLFLOW_TRACKING_URI, value: "sqlite:////results/mlflow.db"}]
              resources: {limits: {cpu: "2", memory: 8Gi}}
              volumeMounts: [{name: results, mountPath: /results}]
          volumes:
            - name: results
              persistentVolumeClaim: {claimName: YOUR_CLAIM}
    workerGroupSpecs:
      - groupName: workers
        replicas: 4
        minReplicas: 4
        maxReplicas: 4
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: worker
                image: *image
                resources: {limits: {cpu: "8", memory: 8Gi}}
