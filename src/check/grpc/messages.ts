import protobuf from 'protobufjs';

/**
 * The fields of Envoy's ext_authz and of the gRPC health service that antgate uses. Client-made text is
 * declared as bytes, which is the same on the wire, so that bad UTF-8 is refused rather than repaired.
 */
const PROTO = `
syntax = "proto3";

message CheckRequest { AttributeContext attributes = 1; }
message AttributeContext { Peer source = 1; Request request = 4; }
message Peer { Address address = 1; }
message Address { SocketAddress socket_address = 1; }
message SocketAddress { string address = 2; }
message Request { HttpRequest http = 2; }
message HttpRequest {
  string method = 2;
  repeated HeaderValue headers = 3; // A map, whose entries have the same numbers.
  bytes path = 4;
  string host = 5;
  string scheme = 6;
  HeaderMap header_map = 13;
}
message HeaderMap { repeated HeaderValue headers = 1; }
message HeaderValue { string key = 1; bytes value = 2; bytes raw_value = 3; }

message CheckResponse { Status status = 1; DeniedHttpResponse denied_response = 2; OkHttpResponse ok_response = 3; }
message Status { int32 code = 1; }
message DeniedHttpResponse { Status status = 1; repeated HeaderValueOption headers = 2; string body = 3; }
message OkHttpResponse { repeated HeaderValueOption headers = 2; repeated string headers_to_remove = 5; }
message HeaderValueOption { Header header = 1; BoolValue append = 2; bool keep_empty_value = 4; }
message Header { string key = 1; string value = 2; }
message BoolValue { bool value = 1; }

message HealthCheckRequest { string service = 1; }
message HealthCheckResponse { int32 status = 1; }
`;

/** protobufjs gives an absent bytes field as an empty array. */
export type Bytes = Buffer | readonly never[];

export interface HeaderValue {
  readonly key: string;
  readonly value: Bytes;
  readonly rawValue: Bytes;
}

export interface HttpRequest {
  readonly method: string;
  readonly headers: readonly HeaderValue[];
  readonly path: Bytes;
  readonly host: string;
  readonly scheme: string;
  readonly headerMap: { readonly headers: readonly HeaderValue[] } | null;
}

export interface CheckRequest {
  readonly attributes: {
    readonly source: {
      readonly address: { readonly socketAddress: { readonly address: string } | null } | null;
    } | null;
    readonly request: { readonly http: HttpRequest | null } | null;
  } | null;
}

const { root } = protobuf.parse(PROTO);

/** The library turns a decoder's exception, and a null, into a gRPC error, which Envoy may take for an allow. */
export type Decoded<Message> = Message | 'malformed';

export function decoder<Message>(name: string): (bytes: Buffer) => Decoded<Message> {
  const type = root.lookupType(name);
  return (bytes) => {
    try {
      return type.decode(bytes) as Message;
    } catch {
      return 'malformed';
    }
  };
}

export function encoder(name: string): (message: object) => Buffer {
  const type = root.lookupType(name);
  return (message) => type.encode(message).finish() as Buffer;
}
