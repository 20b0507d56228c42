# Envoy on port 8080, asking antgate over gRPC. antgate is on 9180, with --grpc-port 9181, and the app on 3000.

static_resources:
  listeners:
    - name: public
      address: { socket_address: { address: 0.0.0.0, port_value: 8080 } }
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: public
                # Without this, X-Forwarded-For and X-Forwarded-Proto are the client's own words.
                use_remote_address: true
                normalize_path: true
                merge_slashes: true
                # Some frameworks read X_Auth_User as X-Auth-User.
                common_http_protocol_options: { headers_with_underscores_action: DROP_HEADER }
                upgrade_configs: [{ upgrade_type: websocket }]
                route_config:
                  virtual_hosts:
                    - name: app
                      domains: ["*"]
                      routes:
                        # Sign-in, the console and the admin API, which do their own checking.
                        - match: { prefix: /auth/ }
                          route: { cluster: antgate, timeout: 120s }
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match: { prefix: / }
                          # Envoy's default would cut a download or a stream after 15 s.
                          route: { cluster: app, timeout: 0s }
                http_filters:
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          # A client's own identity headers, also when spelt like X.Auth.User or Http-Remote-User.
                          - remove_on_match:
                              key_matcher:
                                safe_regex:
                                  regex: '(http[\W_])?(x[\W_]auth[\W_](user|roles|assertion)|remote[\W_](user|groups|email|name))'
                          - remove: x-forwarded-host
                          # antgate then has Envoy take its credentials out of Cookie and Authorization.
                          - append:
                              header: { key: x-antgate-strip-credentials, value: "true" }
                              append_action: OVERWRITE_IF_EXISTS_OR_ADD
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      transport_api_version: V3
                      failure_mode_allow: false
                      status_on_error: { code: ServiceUnavailable }
                      encode_raw_headers: true
                      grpc_service:
                        envoy_grpc: { cluster_name: antgate-grpc }
                        timeout: 5s
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: app
      type: LOGICAL_DNS
      dns_lookup_family: ALL
      load_assignment:
        cluster_name: app
        endpoints:
          - lb_endpoints:
              - endpoint: { address: { socket_address: { address: 127.0.0.1, port_value: 3000 } } }
    - name: antgate
      type: STRICT_DNS
      connect_timeout: 1s
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          # Shorter than antgate's 72 s, so that Envoy never writes to a connection that is closing.
          common_http_protocol_options: { idle_timeout: 60s }
          explicit_http_config: { http_protocol_options: {} }
      load_assignment:
        cluster_name: antgate
        endpoints:
          - lb_endpoints:
              - endpoint: { address: { socket_address: { address: 127.0.0.1, port_value: 9180 } } }
    - name: antgate-grpc
      type: STRICT_DNS
      connect_timeout: 1s
      typed_extension_protocol_options:
        envoy.extensions.upstreams.http.v3.HttpProtocolOptions:
          "@type": type.googleapis.com/envoy.extensions.upstreams.http.v3.HttpProtocolOptions
          common_http_protocol_options: { idle_timeout: 60s }
          explicit_http_config: { http2_protocol_options: {} }
      load_assignment:
        cluster_name: antgate-grpc
        endpoints:
          - lb_endpoints:
              - endpoint: { address: { socket_address: { address: 127.0.0.1, port_value: 9181 } } }
