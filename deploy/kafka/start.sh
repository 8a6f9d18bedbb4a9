#!/bin/sh
# Starts one node, formatting its storage the first time.
set -eu

settings=/tmp/server.properties
cat /etc/ventanilla/server.properties - > "$settings" <<NODE
node.id=$NODE_ID
listeners=INSIDE://0.0.0.0:9092,CONTROLLER://0.0.0.0:9093,OUTSIDE://$LISTEN_OUTSIDE
advertised.listeners=INSIDE://$INSIDE,CONTROLLER://${INSIDE%:*}:9093,OUTSIDE://$OUTSIDE
NODE

# shellcheck disable=SC2086
set -- java $JAVA_OPTIONS -XX:+ExitOnOutOfMemoryError -cp '/opt/kafka/libs/*' \
  -Dlog4j2.configurationFile=/etc/ventanilla/log4j2.properties

if [ ! -f /var/lib/kafka/data/meta.properties ]; then
  "$@" kafka.tools.StorageTool format --cluster-id="$CLUSTER_ID" --config="$settings"
fi
exec "$@" kafka.Kafka "$settings"
