# Generated from service/ by `make openapi`.
openapi: 3.1.0
info:
  description: |-
    Maximum-parsimony phylogenetics: score trees at once, and queue searches for the shortest.

    A POST takes JSON or a multipart form with the same field names. In a form any field may be a file, and a list or object is JSON text. An unknown field is an error. Sites are numbered from 1. Replies may gain fields in later versions.
  title: fewsteps
  version: 0.1.0
security:
- {}
- key: []
paths:
  /v1/alignments:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '200':
          description: What was read.
          headers:
            Location:
              description: Where to get it.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Alignment'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Read and store an alignment
      description: The id comes from the content, so posting the same alignment again does no harm.
      tags:
      - alignments
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AlignmentRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/AlignmentRequest'
      operationId: store_alignment
  /v1/alignments/{alignment_id}:
    get:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: What was read.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Alignment'
        default:
          $ref: '#/components/responses/Error'
      summary: Describe a stored alignment
      tags:
      - alignments
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: alignment_id
        required: true
      operationId: get_alignment
    parameters:
    - in: path
      name: alignment_id
      required: true
      schema:
        type: string
        minLength: 1
    delete:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '204':
          description: It is erased.
        default:
          $ref: '#/components/responses/Error'
      summary: Erase a stored alignment
      description: Jobs that were given it carry on.
      tags:
      - alignments
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: alignment_id
        required: true
      operationId: delete_alignment
  /v1/score:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: The scores.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Score'
            text/csv:
              schema:
                type: string
            text/tab-separated-values:
              schema:
                type: string
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Score one or more trees
      description: |-
        `scores` has each tree's length. All else is about the first shortest tree. An inline alignment
        is scored even when the store is down.
      tags:
      - score
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ScoreRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              tree: ((human,chimp),(mouse,rat));
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/ScoreRequest'
      parameters:
      - name: Cache-Control
        in: header
        description: '`no-cache` has the answer computed afresh.'
        schema:
          type: string
          examples:
          - no-cache
      operationId: score_trees
  /v1/reconstruct:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: The reconstruction.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Reconstruction'
            text/csv:
              schema:
                type: string
            text/tab-separated-values:
              schema:
                type: string
            text/plain:
              schema:
                type: string
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Reconstruct the ancestors of one tree, or what several trees have in common
      tags:
      - reconstruct
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ReconstructRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              tree: ((human,chimp),(mouse,rat));
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/ReconstructRequest'
      parameters:
      - name: Cache-Control
        in: header
        description: '`no-cache` has the answer computed afresh.'
        schema:
          type: string
          examples:
          - no-cache
      operationId: reconstruct_states
  /v1/root:
    post:
      responses:
        '200':
          description: The rooted trees.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rooted'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Root trees on an outgroup or at the midpoint
      description: Lengths and support values stay with their branches.
      tags:
      - trees
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RootRequest'
            example:
              tree: ((human,chimp),(mouse,rat));
              outgroup:
              - mouse
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/RootRequest'
      operationId: root_trees
  /v1/consensus:
    post:
      responses:
        '200':
          description: The consensus.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Consensus'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Find the groups that trees agree on
      tags:
      - trees
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ConsensusRequest'
            example:
              tree: |-
                ((human,chimp),(mouse,rat));
                ((human,mouse),(chimp,rat));
              method: majority
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/ConsensusRequest'
      operationId: find_consensus
  /v1/compare:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: Each tree against the shortest.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Comparison'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Test each tree against the shortest, and measure their distances
      description: Without an alignment there are only the distances.
      tags:
      - trees
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CompareRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              tree: |-
                ((human,chimp),(mouse,rat));
                ((human,mouse),(chimp,rat));
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/CompareRequest'
      parameters:
      - name: Cache-Control
        in: header
        description: '`no-cache` has the answer computed afresh.'
        schema:
          type: string
          examples:
          - no-cache
      operationId: compare_trees
  /v1/figure:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: The figure.
          content:
            image/svg+xml:
              schema:
                type: string
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Draw one tree as SVG
      description: With an alignment it can show the changes on the branches, or one character's states.
      tags:
      - figure
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FigureRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              tree: ((human,chimp),(mouse,rat));
              changes: true
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/FigureRequest'
      operationId: draw_figure
  /v1/searches:
    post:
      responses:
        '200':
          description: The same work is finished.
          headers:
            Location:
              description: Where to get it.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Submission'
        '202':
          description: It is queued or running.
          headers:
            Location:
              description: Where to get it.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Submission'
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Search for the shortest trees
      description: Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
      tags:
      - searches
      parameters:
      - name: Cache-Control
        in: header
        description: '`no-cache` has the answer computed afresh.'
        schema:
          type: string
          examples:
          - no-cache
      - name: Idempotency-Key
        in: header
        description: For a day, a request with the same key and fields is led to the same job.
        schema:
          type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SearchRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              time_limit: 60
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/SearchRequest'
      operationId: submit_search
  /v1/supports:
    post:
      responses:
        '200':
          description: The same work is finished.
          headers:
            Location:
              description: Where to get it.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Submission'
        '202':
          description: It is queued or running.
          headers:
            Location:
              description: Where to get it.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Submission'
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Measure support by the bootstrap, the jackknife or Bremer's method
      description: Equal requests share one job. Follow `Location` to wait for it and to fetch its result.
      tags:
      - supports
      parameters:
      - name: Cache-Control
        in: header
        description: '`no-cache` has the answer computed afresh.'
        schema:
          type: string
          examples:
          - no-cache
      - name: Idempotency-Key
        in: header
        description: For a day, a request with the same key and fields is led to the same job.
        schema:
          type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SupportRequest'
            example:
              alignment: |
                >human
                AAGT
                >chimp
                AAGC
                >mouse
                CCGC
                >rat
                CCGT
              replicates: 100
          multipart/form-data:
            schema:
              $ref: '#/components/schemas/SupportRequest'
      operationId: submit_support
  /v1/jobs:
    get:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '200':
          description: One page of jobs.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobPage'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: List the jobs, newest first
      tags:
      - jobs
      parameters:
      - in: query
        name: limit
        description: The jobs on a page.
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 1000
        required: false
      - in: query
        name: cursor
        description: The `next_cursor` of the page before.
        schema:
          type: string
          pattern: ^[0-9a-f]{32}$
        required: false
      operationId: list_jobs
  /v1/jobs/{job_id}:
    get:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: The job as it is now.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Get a job's status, or wait for its end
      description: |-
        When very many clients are waiting, further ones are answered at once, with `Retry-After`, so
        that other requests still get through. Ask again until the status says that the job has ended.
      tags:
      - jobs
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: job_id
        required: true
      operationId: get_job
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
    delete:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '204':
          description: It is erased.
        default:
          $ref: '#/components/responses/Error'
      summary: Stop a job and erase it with its result
      tags:
      - jobs
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: job_id
        required: true
      operationId: delete_job
  /v1/jobs/{job_id}/result:
    get:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '409':
          $ref: '#/components/responses/NoTreeYet'
        '200':
          description: The result, or the best so far.
          headers:
            Fewsteps-Partial:
              description: '`partial`, for the formats that have no place for it.'
              schema:
                type: boolean
          content:
            application/json:
              schema:
                oneOf:
                - $ref: '#/components/schemas/SearchResult'
                - $ref: '#/components/schemas/SupportResult'
            text/plain:
              schema:
                type: string
        '422':
          $ref: '#/components/responses/Refused'
        default:
          $ref: '#/components/responses/Error'
      summary: Get a job's result, or its best trees so far
      tags:
      - jobs
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: job_id
        required: true
      operationId: get_result
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /v1/jobs/{job_id}/cancel:
    post:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '404':
          $ref: '#/components/responses/NotFound'
        '200':
          description: The job as it is now.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        default:
          $ref: '#/components/responses/Error'
      summary: Stop a job and keep its best trees
      description: A job that has already ended is left as it is.
      tags:
      - jobs
      parameters:
      - in: path
        schema:
          type: string
          minLength: 1
        example: example
        name: job_id
        required: true
      operationId: cancel_job
    parameters:
    - in: path
      name: job_id
      required: true
      schema:
        type: string
        minLength: 1
  /healthz:
    get:
      responses:
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        default:
          $ref: '#/components/responses/Error'
      summary: Tell that the API is up, even if its store is not
      tags:
      - health
      operationId: get_health
  /readyz:
    get:
      responses:
        '503':
          $ref: '#/components/responses/Unavailable'
        '200':
          description: OK
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Readiness'
        default:
          $ref: '#/components/responses/Error'
      summary: Tell that the store answers
      tags:
      - health
      operationId: get_readiness
  /metrics:
    get:
      responses:
        '200':
          description: The metrics, in Prometheus's text format.
          content:
            text/plain:
              schema:
                type: string
        default:
          $ref: '#/components/responses/Error'
      summary: Report latency, cache hits and the state of the queue
      tags:
      - health
      operationId: get_metrics
tags:
- name: alignments
  description: Store an alignment once, to score and search it by its id.
- name: score
  description: Score trees at once.
- name: reconstruct
  description: Ancestral states, the changes on each branch, and branch lengths.
- name: trees
  description: Root, combine and compare trees.
- name: figure
  description: Draw a tree.
- name: searches
  description: Queue a search for the shortest trees.
- name: supports
  description: Queue a job that measures the support for each group of a tree.
- name: jobs
  description: Follow, collect, stop and erase queued work.
- name: health
  description: Whether the service is up and ready.
components:
  schemas:
    CostTable:
      type: object
      properties:
        states:
          type: array
          description: The states, in the order of the rows and columns.
          examples:
          - - '0'
            - '1'
          items:
            type: string
        costs:
          type: array
          description: A row is the parent's state and a column the child's. "inf" forbids a change.
          examples:
          - - - 0
              - 2.5
            - - inf
              - 0
          items:
            type: array
            items:
              oneOf:
              - type: number
              - const: inf
      required:
      - costs
      - states
      additionalProperties: false
    NamedCosts:
      type: object
      properties:
        name:
          type: string
          enum:
          - transition_transversion
        transition:
          type: number
          default: 1
          description: The cost of A-G and C-T.
        transversion:
          type: number
          default: 2
          description: The cost of other changes.
          examples:
          - 2.5
      required:
      - name
      additionalProperties: false
    Problem:
      type: object
      properties:
        type:
          type: string
          description: '`about:blank`: the status tells the kind.'
          examples:
          - about:blank
        title:
          type: string
          description: The name of the status.
          examples:
          - Unprocessable Content
        status:
          type: integer
          description: The HTTP status.
          examples:
          - 422
        detail:
          type: string
          description: The cause, with the field, line, taxon or site.
          examples:
          - 'gaps: must be one of missing, state, not ''fifth'''
        field:
          type: string
          description: The request field at fault.
          examples:
          - gaps
        format:
          type: string
          description: The format that the file was read as.
        line:
          type: integer
          description: The line of the file at fault, from 1.
      required:
      - detail
      - status
      - title
      - type
      additionalProperties: true
    AlignmentRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
      required:
      - alignment
      additionalProperties: false
    Alignment:
      type: object
      properties:
        character_labels:
          type:
          - array
          - 'null'
          description: Each site's name, if the file names any.
          examples:
          - - tail
            - null
          items:
            type:
            - string
            - 'null'
        state_labels:
          type:
          - array
          - 'null'
          description: Each site's names of states by symbol, if the file names any.
          examples:
          - - '0': absent
              '1': present
            - {}
          items:
            type: object
            additionalProperties:
              type: string
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        alignment_id:
          type: string
          description: Names the content, with its row and column order.
        taxa:
          type: array
          description: The names in file order.
          examples:
          - - human
            - chimp
          items:
            type: string
        datatype:
          type: string
          description: '`dna`, `protein`, `standard` or `mixed`.'
          examples:
          - dna
        format:
          type:
          - string
          - 'null'
          description: The format that it was read as.
          examples:
          - fasta
        tree_count:
          type: integer
          description: The number of trees that came in its file.
          examples:
          - 0
        site_count:
          type: integer
          description: The number of columns.
          examples:
          - 4
        pattern_count:
          type: integer
          description: The number of distinct columns.
          examples:
          - 3
        constant_sites:
          type: integer
          description: Sites that need no change.
          examples:
          - 1
        uninformative_sites:
          type: integer
          description: Variable sites that take the same steps on every tree.
          examples:
          - 0
        informative_sites:
          type: integer
          description: Sites that favour some trees over others.
          examples:
          - 3
        site_classes:
          type: array
          description: Each site's class, as an unordered character with gaps missing.
          items:
            type: string
            enum:
            - constant
            - uninformative
            - informative
      required:
      - alignment_id
      - assumptions
      - character_labels
      - constant_sites
      - datatype
      - format
      - informative_sites
      - pattern_count
      - pattern_hash
      - site_classes
      - site_count
      - state_labels
      - taxa
      - tree_count
      - uninformative_sites
      - warnings
      additionalProperties: true
    Partition:
      type: object
      properties:
        sites:
          type: string
          minLength: 1
          description: Sites and ranges, from 1; `\3` takes every third.
          examples:
          - 1-300\3 305
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        weight:
          type: number
          description: Multiplies the weights of these sites.
          examples:
          - 0.5
      required:
      - sites
      additionalProperties: false
    ScoreRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        tree:
          type: string
          description: A Newick, NEXUS or TNT file with one or more trees. By default those in the alignment's
            file.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
      additionalProperties: false
    Provenance:
      type: object
      properties:
        version:
          type: string
          description: The release of fewsteps.
          examples:
          - 0.1.0
        input_hash:
          type: string
          description: The alignment's `alignment_id`, or without one the SHA-256 of the trees.
        seed:
          type:
          - integer
          - 'null'
          description: The seed, where chance plays a part.
          examples:
          - 1
        settings:
          type: object
          description: The other fields of the request. The tree file, and any field over 20 kB, stands
            as its `sha256`.
          examples:
          - method: auto
            seed: 1
          additionalProperties: {}
        methods:
          type: string
          description: A paragraph for a paper.
        references:
          type: array
          description: The works that it cites.
          items:
            type: string
      required:
      - input_hash
      - methods
      - references
      - seed
      - settings
      - version
      additionalProperties: true
    Score:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        character_labels:
          type:
          - array
          - 'null'
          description: Each site's name, if the file names any.
          examples:
          - - tail
            - null
          items:
            type:
            - string
            - 'null'
        state_labels:
          type:
          - array
          - 'null'
          description: Each site's names of states by symbol, if the file names any.
          examples:
          - - '0': absent
              '1': present
            - {}
          items:
            type: object
            additionalProperties:
              type: string
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        scores:
          type: array
          description: Each tree's weighted length.
          examples:
          - - 4
          items:
            type: number
        score:
          type: number
          description: The least of `scores`.
          examples:
          - 4
        best_tree:
          type: integer
          description: The first tree with that score, counted from 1.
          examples:
          - 1
        min_steps:
          type:
          - number
          - 'null'
          description: The weighted sum of the least steps that each site can take. Null where undefined.
          examples:
          - 3
        max_steps:
          type:
          - number
          - 'null'
          description: The weighted sum of the most steps, which are those on a star tree. Null where
            undefined.
          examples:
          - 6
        consistency_index:
          type:
          - number
          - 'null'
          description: 'CI: min_steps / score. Null where undefined.'
          examples:
          - 0.75
        retention_index:
          type:
          - number
          - 'null'
          description: 'RI: (max_steps - score) / (max_steps - min_steps). Null where undefined.'
          examples:
          - 0.6666666666666666
        rescaled_consistency_index:
          type:
          - number
          - 'null'
          description: 'RC: CI times RI. Null where undefined.'
          examples:
          - 0.5
        site_scores:
          type: array
          description: The unweighted steps. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - 0
            - 2
          items:
            type:
            - number
            - 'null'
        site_weights:
          type: array
          description: The weight, which is 0 for an excluded site. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - 1
            - 1
          items:
            type:
            - number
            - 'null'
        site_min_steps:
          type: array
          description: The least steps on any tree. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - 0
            - 1
          items:
            type:
            - number
            - 'null'
        site_max_steps:
          type: array
          description: The steps on a star tree. One an input column; null where undefined.
          examples:
          - - 2
            - 2
            - 0
            - 2
          items:
            type:
            - number
            - 'null'
        site_consistency_indices:
          type: array
          description: CI. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - null
            - 0.5
          items:
            type:
            - number
            - 'null'
        site_retention_indices:
          type: array
          description: RI. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - null
            - 0
          items:
            type:
            - number
            - 'null'
        site_rescaled_consistency_indices:
          type: array
          description: RC. One an input column; null where undefined.
          examples:
          - - 1
            - 1
            - null
            - 0
          items:
            type:
            - number
            - 'null'
        cached:
          type: boolean
          description: Whether a stored result was used.
      required:
      - assumptions
      - best_tree
      - cached
      - character_labels
      - consistency_index
      - max_steps
      - min_steps
      - pattern_hash
      - provenance
      - rescaled_consistency_index
      - retention_index
      - score
      - scores
      - site_consistency_indices
      - site_max_steps
      - site_min_steps
      - site_rescaled_consistency_indices
      - site_retention_indices
      - site_scores
      - site_weights
      - state_labels
      - warnings
      additionalProperties: true
    ReconstructRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        tree:
          type: string
          description: A Newick, NEXUS or TNT file with one or more trees. By default those in the alignment's
            file.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        tree_number:
          type: integer
          minimum: 1
          description: Which of several trees to use, from 1. By default the first.
        method:
          type: string
          enum:
          - mpr
          - acctran
          - deltran
          description: '`mpr` (the default) covers every most parsimonious reconstruction. `acctran` is
            the one that puts changes nearest the root, and `deltran` nearest the tips.'
        common:
          type: boolean
          default: false
          description: Take all the trees, and show on their strict consensus only what holds in every
            one.
        sites:
          description: The sites to report on. The score and the lengths are always of all sites.
          oneOf:
          - type: string
            examples:
            - 1-10 15
          - type: array
            items:
              type: integer
              minimum: 1
          - type: integer
            minimum: 1
        first_pass:
          type: boolean
          default: false
          description: Add each node's cheapest states after the downpass.
        cost_vectors:
          type: boolean
          default: false
          description: Add Sankoff's costs at each node.
        page:
          type: integer
          minimum: 1
          description: List this page of the reconstructions of the one site in `sites`.
        page_size:
          type: integer
          default: 100
          minimum: 1
          maximum: 1000
          description: Reconstructions a page.
      additionalProperties: false
    Change:
      type: object
      properties:
        site:
          type: integer
          description: The site, from 1.
          examples:
          - 2
        from:
          type: string
          description: The parent's state.
          examples:
          - A
        to:
          type: string
          description: The node's state, or an ambiguous tip's cheapest ones.
          examples:
          - C
        unambiguous:
          type: boolean
          description: Whether every reconstruction has this change.
        share:
          type: number
          description: The share of the reconstructions that have it.
          examples:
          - 0.5
      required:
      - from
      - share
      - site
      - to
      - unambiguous
      additionalProperties: true
    Synapomorphy:
      type: object
      properties:
        site:
          type: integer
          description: The site, from 1.
          examples:
          - 2
        state:
          type: string
          description: The node's one state, which its parent cannot have.
          examples:
          - C
        unique:
          type: boolean
          description: Whether it arises nowhere else and is never reversed; if not, it is homoplastic.
      required:
      - site
      - state
      - unique
      additionalProperties: true
    Node:
      type: object
      properties:
        id:
          type: integer
          description: Its place in preorder. The root is 0.
          examples:
          - 1
        parent:
          type:
          - integer
          - 'null'
          description: Its parent's id.
          examples:
          - 0
        name:
          type:
          - string
          - 'null'
          description: A tip's taxon.
        states:
          type: array
          description: Its possible states, by site.
          examples:
          - - A
            - AC
          items:
            type: string
        branch_length:
          type: number
          description: The mean, ACCTRAN or DELTRAN length above it.
          examples:
          - 1.5
        min_length:
          type: number
          description: That branch's least length in any reconstruction.
          examples:
          - 1
        max_length:
          type: number
          description: Its greatest.
          examples:
          - 2
        changes:
          type: array
          description: The changes on that branch.
          items:
            $ref: '#/components/schemas/Change'
        synapomorphies:
          type: array
          description: What marks its clade, or a tip itself.
          items:
            $ref: '#/components/schemas/Synapomorphy'
        first_pass:
          type: array
          description: 'On request, one a site: its cheapest states after the downpass.'
          items:
            type: string
        cost_vectors:
          type: array
          description: 'On request, one a site: its clade''s least cost for each of its states; null is
            infinite.'
          items:
            type: object
            additionalProperties:
              type:
              - number
              - 'null'
      required:
      - branch_length
      - changes
      - id
      - max_length
      - min_length
      - name
      - parent
      - states
      - synapomorphies
      additionalProperties: true
    Reconstruction:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        character_labels:
          type:
          - array
          - 'null'
          description: Each site's name, if the file names any.
          examples:
          - - tail
            - null
          items:
            type:
            - string
            - 'null'
        state_labels:
          type:
          - array
          - 'null'
          description: Each site's names of states by symbol, if the file names any.
          examples:
          - - '0': absent
              '1': present
            - {}
          items:
            type: object
            additionalProperties:
              type: string
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        score:
          type: number
          description: The tree's weighted length.
          examples:
          - 4
        method:
          type: string
          description: The method used.
          examples:
          - mpr
        newick:
          type: string
          description: The tree with each `branch_length`.
        sites:
          type: array
          description: The sites that the lists are about.
          examples:
          - - 1
            - 2
          items:
            type: integer
        site_scores:
          type: array
          description: Their unweighted steps.
          items:
            type:
            - number
            - 'null'
        reconstruction_counts:
          type: array
          description: The ways to give states to the inner nodes.
          examples:
          - - '1'
            - '3'
          items:
            type: string
        nodes:
          type: array
          description: In preorder.
          items:
            $ref: '#/components/schemas/Node'
        reconstructions:
          type: array
          description: 'With `page`: each reconstruction as a state for every node.'
          items:
            type: array
            items:
              type: string
        next_page:
          type:
          - integer
          - 'null'
          description: 'With `page`: the next, if any.'
        cached:
          type: boolean
          description: Whether a stored result was used.
      required:
      - assumptions
      - cached
      - character_labels
      - method
      - newick
      - nodes
      - pattern_hash
      - provenance
      - reconstruction_counts
      - score
      - site_scores
      - sites
      - state_labels
      - warnings
      additionalProperties: true
    RootRequest:
      type: object
      properties:
        tree:
          type: string
          description: A Newick, NEXUS or TNT file of trees.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        method:
          type: string
          default: outgroup
          enum:
          - outgroup
          - midpoint
          description: '`midpoint` halves the longest path between two taxa.'
      required:
      - tree
      additionalProperties: false
    Rooted:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        newick:
          type: string
          description: The first tree, rooted.
          examples:
          - (mouse,(rat,(human,chimp)));
        trees:
          type: array
          description: Every tree, rooted.
          items:
            type: string
        warnings:
          type: array
          description: What deserves a look.
          examples:
          - []
          items:
            type: string
      required:
      - newick
      - provenance
      - trees
      - warnings
      additionalProperties: true
    ConsensusRequest:
      type: object
      properties:
        tree:
          type: string
          description: A Newick, NEXUS or TNT file of trees.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        method:
          type: string
          default: strict
          enum:
          - strict
          - majority
          description: Keep the groups of every tree, or of more than half.
        rooted:
          type: boolean
          default: false
          description: Count clades. By default the root plays no part.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
      required:
      - tree
      additionalProperties: false
    CladeFrequency:
      type: object
      properties:
        taxa:
          type: array
          description: Its members, sorted.
          examples:
          - - mouse
            - rat
          items:
            type: string
        count:
          type: integer
          description: The trees that have it.
          examples:
          - 2
        frequency:
          type: number
          description: Their share, in percent.
          examples:
          - 100
      required:
      - count
      - frequency
      - taxa
      additionalProperties: true
    Consensus:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        newick:
          type: string
          description: A majority rule's nodes are labelled in percent.
        tree_count:
          type: integer
          description: The number of trees given.
          examples:
          - 2
        taxa:
          type: array
          description: Their taxa, sorted.
          items:
            type: string
        clades:
          type:
          - array
          - 'null'
          description: Its groups, unless listing them would take too much room.
          items:
            $ref: '#/components/schemas/CladeFrequency'
        warnings:
          type: array
          description: What deserves a look.
          examples:
          - []
          items:
            type: string
      required:
      - clades
      - newick
      - provenance
      - taxa
      - tree_count
      - warnings
      additionalProperties: true
    CompareRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        tree:
          type: string
          description: A Newick, NEXUS or TNT file with one or more trees. By default those in the alignment's
            file.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        rooted:
          type: boolean
          description: Measure distances in clades. By default only where the costs are rooted.
      additionalProperties: false
    TreeComparison:
      type: object
      properties:
        tree:
          type: integer
          description: Its place in the file, from 1.
          examples:
          - 2
        robinson_foulds:
          type: integer
          description: Groups in only it or only the reference tree.
          examples:
          - 2
        score:
          type:
          - number
          - 'null'
          description: 'With an alignment: its weighted length.'
        difference:
          type:
          - number
          - 'null'
          description: 'With an alignment: how much longer it is than the shortest.'
        longer_sites:
          type:
          - number
          - 'null'
          description: 'With an alignment: the sites that take more steps than on the shortest.'
        shorter_sites:
          type:
          - number
          - 'null'
          description: 'With an alignment: the sites that take fewer.'
        templeton_statistic:
          type:
          - number
          - 'null'
          description: 'With an alignment: the smaller sum of signed ranks.'
        templeton_p:
          type:
          - number
          - 'null'
          description: 'With an alignment: the two-sided p of Templeton''s test. Null if no site differs.'
        winning_sites_p:
          type:
          - number
          - 'null'
          description: 'With an alignment: the two-sided p of the winning-sites test.'
      required:
      - robinson_foulds
      - tree
      additionalProperties: true
    Comparison:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        best_tree:
          type: integer
          description: 'The reference: the first shortest tree, or without an alignment the first.'
          examples:
          - 1
        comparisons:
          type: array
          description: One a tree.
          items:
            $ref: '#/components/schemas/TreeComparison'
        robinson_foulds:
          type:
          - array
          - 'null'
          description: The distance between each two trees, if there are at most 200.
          items:
            type: array
            items:
              type: integer
        warnings:
          type: array
          description: What deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'With an alignment: as in a score.'
          items:
            type: string
        pattern_hash:
          type: string
          description: 'With an alignment: as in a score.'
        cached:
          type: boolean
          description: 'With an alignment: whether stored steps were used.'
      required:
      - best_tree
      - comparisons
      - provenance
      - robinson_foulds
      - warnings
      additionalProperties: true
    FigureRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        tree:
          type: string
          description: A Newick, NEXUS or TNT file with one or more trees. By default those in the alignment's
            file.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        tree_number:
          type: integer
          minimum: 1
          description: Which of several trees to use, from 1. By default the first.
        style:
          type: string
          default: cladogram
          enum:
          - cladogram
          - phylogram
          description: 'A `phylogram` is to scale: in steps if there is an alignment, else by the tree''s
            own lengths.'
        support:
          type: boolean
          default: true
          description: Write the tree's inner labels on its branches.
        support_tree:
          type: string
          description: A tree, such as a support job's, whose labels are written on the same groups instead.
        common:
          type: boolean
          default: false
          description: Take all the trees, and show on their strict consensus only what holds in every
            one.
        changes:
          type: boolean
          default: false
          description: Mark the synapomorphies on the branches.
        sites:
          description: The sites whose changes are marked. By default all.
          oneOf:
          - type: string
            examples:
            - 1-10 15
          - type: array
            items:
              type: integer
              minimum: 1
          - type: integer
            minimum: 1
        character:
          type: integer
          minimum: 1
          description: A site to colour the tree by.
        method:
          type: string
          enum:
          - mpr
          - acctran
          - deltran
          description: '`mpr` (the default) covers every most parsimonious reconstruction. `acctran` is
            the one that puts changes nearest the root, and `deltran` nearest the tips.'
        title:
          type: string
          maxLength: 300
          description: A heading.
      additionalProperties: false
    SearchRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        seed:
          type: integer
          default: 1
          minimum: 0
          maximum: 9007199254740991
          description: A job that a time limit didn't cut repeats exactly for a seed.
        effort:
          type: integer
          default: 3
          minimum: 1
          maximum: 9
          description: 'How thorough a heuristic search is: 1 is the quickest.'
        callback_url:
          type: string
          description: A URL to post to when the job ends, if the operator has listed it.
        method:
          type: string
          default: auto
          enum:
          - auto
          - exhaustive
          - branch_and_bound
          - heuristic
          description: '`auto` proves the optimum where that is quick, else searches heuristically.'
        time_limit:
          type: number
          minimum: 0.0
          description: Seconds of searching; time in the queue doesn't count.
          examples:
          - 60
        stop_at_score:
          type: number
          minimum: 0.0
          description: Stop at a tree this short or shorter.
        max_trees:
          type: integer
          default: 100
          minimum: 1
          maximum: 1000000
          description: The most equally short trees to keep.
        collapse:
          type: boolean
          default: false
          description: Drop branches that can have length zero, and merge trees that become equal.
        collapse_rule:
          type: string
          enum:
          - min_length
          - max_length
          description: 'Which branches `collapse` drops: those on which some shortest reconstruction has
            no change (`min_length`, the default), or none has one (`max_length`). It implies `collapse`.'
        parallel:
          type: integer
          default: 1
          minimum: 1
          maximum: 256
          description: The most workers that share the search.
        outgroup:
          type: array
          description: Taxa that form one side of a split, on which the trees are rooted.
          items:
            type: string
        constraint:
          type: string
          description: A Newick tree, on all the taxa or some, whose groups the trees must have.
        constraint_mode:
          type: string
          default: present
          enum:
          - present
          - absent
          description: With `absent`, `constraint` defines one group that the trees must lack.
        start_tree:
          type: string
          description: A Newick tree to start from. It may have polytomies and lack taxa.
        start_from_best:
          type: boolean
          default: false
          description: Start from the shortest tree known for these data and costs, if any.
      additionalProperties: false
    Progress:
      type: object
      properties:
        best_score:
          type:
          - number
          - 'null'
          description: The shortest length so far.
          examples:
          - 16531
        stage:
          type: string
          description: What the job is doing, for people to read.
        seconds:
          type: number
          description: The time spent searching, not waiting.
          examples:
          - 12.5
        fraction:
          type:
          - number
          - 'null'
          description: The share that is done, where known.
          examples:
          - 0.4
      required:
      - best_score
      - fraction
      - seconds
      - stage
      additionalProperties: true
    Submission:
      type: object
      properties:
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        id:
          type: string
          description: The job's name in `/v1/jobs/{job_id}`.
        kind:
          type: string
          description: '`search` or `support`.'
          examples:
          - search
        status:
          type: string
          enum:
          - queued
          - running
          - finished
          - failed
          - canceled
          description: A job has ended once it is `finished`, `failed` or `canceled`.
        progress:
          $ref: '#/components/schemas/Progress'
        error:
          type:
          - string
          - 'null'
          description: Why the job failed.
        created_at:
          type: string
          format: date-time
          description: When it was queued.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it ended.
        cached:
          type: boolean
          description: Whether the same work was already finished.
        input_hash:
          type: string
          description: This request's; a shared job's result has its first's.
        settings:
          type: object
          description: This request's, as in a result's `provenance`.
          examples:
          - seed: 1
          additionalProperties: {}
      required:
      - assumptions
      - cached
      - created_at
      - ended_at
      - error
      - id
      - input_hash
      - kind
      - pattern_hash
      - progress
      - settings
      - started_at
      - status
      - warnings
      additionalProperties: true
    SupportRequest:
      type: object
      properties:
        datatype:
          type: string
          enum:
          - dna
          - protein
          - standard
          description: By default what the file declares, or else what its symbols suggest.
        alignment_format:
          type: string
          enum:
          - fasta
          - phylip
          - phylip-strict
          - phylip-relaxed
          - phylip-sequential
          - phylip-interleaved
          - phylip-strict-sequential
          - phylip-strict-interleaved
          - phylip-relaxed-sequential
          - phylip-relaxed-interleaved
          - nexus
          - tnt
          - clustal
          - stockholm
          - csv
          - tsv
          - xlsx
          description: The format, for a file whose content leaves it open.
        matrix:
          type: string
          description: 'Which of a file''s matrices or sheets: a number from 1, or a title.'
        header:
          type: boolean
          description: Whether a table's first row names its columns.
        encoding:
          type: string
          description: The character set of the uploaded files, where its detection errs.
        alignment:
          type: string
          description: A FASTA, PHYLIP, NEXUS, TNT, Clustal, Stockholm, CSV, TSV or xlsx file, which may
            be compressed. Its content tells the format.
        alignment_id:
          type: string
          description: A stored alignment, in place of `alignment`.
        model:
          type: string
          enum:
          - unordered
          - ordered
          - irreversible
          - dollo
          description: 'How characters change: `unordered` (Fitch; the default), `ordered` (Wagner), `irreversible`
            (Camin-Sokal) or `dollo`.'
        step_matrix:
          description: 'The cost of each change, in place of `model`: an object, a table''s text, or `transition_transversion`
            for transitions at 1 and transversions at 2.'
          oneOf:
          - $ref: '#/components/schemas/CostTable'
          - $ref: '#/components/schemas/NamedCosts'
          - type: string
            examples:
            - transition_transversion
        gaps:
          type: string
          enum:
          - missing
          - state
          description: Whether a gap is `missing` data (the default) or a `state` of its own.
        weights:
          description: One number a site; zero and decimals are allowed.
          type: array
          items:
            type: number
            minimum: 0
        partitions:
          type: array
          description: Sites with a model, step matrix or weight of their own.
          items:
            $ref: '#/components/schemas/Partition'
        assumptions:
          type: string
          enum:
          - apply
          - ignore
          description: Whether to `apply` (the default) or `ignore` the file's own types, weights, exclusions
            and gap mode. The other fields win over them.
        ordered_sets:
          type: string
          enum:
          - listed
          - range
          description: With `listed`, an ordered cell {02} is 0 or 2. With `range` it may also be 1. The
            default is `range` for a TNT file whose assumptions are applied, and else `listed`.
        root_state:
          type: string
          description: The state that the root must have.
          examples:
          - '0'
        tree:
          type: string
          description: The tree whose groups are measured. By default the strict consensus of the shortest.
        prune:
          type: boolean
          default: false
          description: Drop the taxa that don't match, with a warning, instead of refusing.
        outgroup:
          type: array
          description: Taxa to root on. They must be one side of a branch.
          items:
            type: string
        tree_number:
          type: integer
          minimum: 1
          description: Which of several trees to use, from 1. By default the first.
        seed:
          type: integer
          default: 1
          minimum: 0
          maximum: 9007199254740991
          description: A job that a time limit didn't cut repeats exactly for a seed.
        effort:
          type: integer
          default: 3
          minimum: 1
          maximum: 9
          description: 'How thorough a heuristic search is: 1 is the quickest.'
        callback_url:
          type: string
          description: A URL to post to when the job ends, if the operator has listed it.
        method:
          type: string
          default: bootstrap
          enum:
          - bootstrap
          - jackknife
          - bremer
          description: '`bremer` counts the extra steps of the shortest tree without a group.'
        replicates:
          type: integer
          default: 100
          minimum: 1
          maximum: 1000000
          description: How many resampled matrices are searched.
        deletion:
          type: number
          minimum: 0.0
          maximum: 1.0
          description: The jackknife's chance of leaving a site out. By default 1/e.
          examples:
          - 0.5
        max_trees:
          type: integer
          default: 100
          minimum: 1
          maximum: 10000
          description: The most tied trees that share a replicate's vote.
        parallel:
          type: integer
          minimum: 1
          maximum: 256
          description: The most workers that share the job. By default all; the result is equal.
      additionalProperties: false
    Job:
      type: object
      properties:
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        id:
          type: string
          description: The job's name in `/v1/jobs/{job_id}`.
        kind:
          type: string
          description: '`search` or `support`.'
          examples:
          - search
        status:
          type: string
          enum:
          - queued
          - running
          - finished
          - failed
          - canceled
          description: A job has ended once it is `finished`, `failed` or `canceled`.
        progress:
          $ref: '#/components/schemas/Progress'
        error:
          type:
          - string
          - 'null'
          description: Why the job failed.
        created_at:
          type: string
          format: date-time
          description: When it was queued.
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When a worker first took it.
        ended_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When it ended.
      required:
      - assumptions
      - created_at
      - ended_at
      - error
      - id
      - kind
      - pattern_hash
      - progress
      - started_at
      - status
      - warnings
      additionalProperties: true
    JobPage:
      type: object
      properties:
        jobs:
          type: array
          description: The newest first.
          items:
            $ref: '#/components/schemas/Job'
        next_cursor:
          type:
          - string
          - 'null'
          description: Leads to the next page, if any.
      required:
      - jobs
      - next_cursor
      additionalProperties: true
    Improvement:
      type: object
      properties:
        seconds:
          type: number
          description: When the tree was found.
          examples:
          - 0.25
        score:
          type: number
          description: Its length.
          examples:
          - 16540
      required:
      - score
      - seconds
      additionalProperties: true
    ScoreCount:
      type: object
      properties:
        score:
          type: number
          description: A length.
          examples:
          - 3
        trees:
          type: integer
          description: How many trees have it.
          examples:
          - 10
      required:
      - score
      - trees
      additionalProperties: true
    SearchResult:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        score:
          type: number
          description: The length of the trees.
          examples:
          - 4
        trees:
          type: array
          description: The distinct shortest trees found.
          examples:
          - - (a,b,(c,d));
          items:
            type: string
        tree_count:
          type: integer
          description: How many `trees` holds.
          examples:
          - 1
        truncated:
          type: boolean
          description: 'Whether `trees` is incomplete: more tie than `max_trees` let it keep, or the search
            was stopped before it had listed them.'
        all_trees_found:
          type: boolean
          description: Whether it is proven that no such tree is missing.
        consensus:
          type: string
          description: The strict consensus of all the shortest trees, kept or not.
          examples:
          - (a,b,(c,d));
        consensus_stable:
          type: boolean
          description: Whether the work on the consensus ran to its end. If not, it may show groups that
            some shortest tree lacks, and a warning says what to raise.
        consensus_proven:
          type: boolean
          description: Whether an exact search has shown that every shortest tree has its groups.
        steps:
          type: number
          description: The trees' weighted number of steps.
          examples:
          - 4
        consistency_index:
          type:
          - number
          - 'null'
          description: CI, with uninformative sites. Null where undefined.
          examples:
          - 0.75
        retention_index:
          type:
          - number
          - 'null'
          description: RI. Null where undefined.
          examples:
          - 0.5
        rooted:
          type: boolean
          description: Whether the costs make the root matter.
        proven_optimal:
          type: boolean
          description: Whether it is proven that no tree is shorter.
        lower_bound:
          type:
          - number
          - 'null'
          description: No tree is shorter than this.
          examples:
          - 4
        method:
          type: string
          description: The method that gave the trees.
          examples:
          - branch_and_bound
        seed:
          type: integer
          description: The seed that repeats the search.
          examples:
          - 1
        stopped_by:
          type:
          - string
          - 'null'
          description: '`completed` (an exact search ran to its end), `converged` (the heuristic stopped
            by itself), `time_limit` or `stop_at_score`; null in a partial result.'
          examples:
          - completed
        seconds:
          type: number
          description: The time in which any worker was searching.
          examples:
          - 0.3
        best_known_score:
          type: number
          description: The least score known now for these data and costs, without constraints.
          examples:
          - 4
        shorter_tree_known:
          type: boolean
          description: Whether that is less than `score`.
        best_known_tree:
          type:
          - string
          - 'null'
          description: That shorter tree, in Newick.
        hits:
          type: integer
          description: How often a heuristic search reached `score`.
          examples:
          - 1
        history:
          type: array
          description: Each improvement.
          items:
            $ref: '#/components/schemas/Improvement'
        score_histogram:
          type: array
          description: 'Of an exhaustive search: how many trees have each length, rising.'
          items:
            $ref: '#/components/schemas/ScoreCount'
        partial:
          type: boolean
          description: Whether the job has not finished, so these may not be best.
        cached:
          type: boolean
          description: 'False: a job computes its result. A submission tells whether it was reused.'
      required:
      - all_trees_found
      - assumptions
      - best_known_score
      - best_known_tree
      - cached
      - consensus
      - consensus_proven
      - consensus_stable
      - consistency_index
      - history
      - hits
      - lower_bound
      - method
      - partial
      - pattern_hash
      - proven_optimal
      - provenance
      - retention_index
      - rooted
      - score
      - seconds
      - seed
      - shorter_tree_known
      - steps
      - stopped_by
      - tree_count
      - trees
      - truncated
      - warnings
      additionalProperties: true
    CladeSupport:
      type: object
      properties:
        taxa:
          type: array
          description: Its members, sorted.
          examples:
          - - mouse
            - rat
          items:
            type: string
        support:
          type:
          - number
          - 'null'
          description: In percent, or for Bremer in steps; null if no tree lacks it.
          examples:
          - 87
        exact:
          type: boolean
          description: 'For Bremer: whether the value is proven. If not, it is an upper bound.'
      required:
      - support
      - taxa
      additionalProperties: true
    SupportResult:
      type: object
      properties:
        provenance:
          $ref: '#/components/schemas/Provenance'
        pattern_hash:
          type: string
          description: The same for the same data in any format, row order or column order.
        warnings:
          type: array
          description: What was accepted but deserves a look.
          examples:
          - []
          items:
            type: string
        assumptions:
          type: array
          description: 'The commands of the alignment''s file that are applied: types, weights, exclusions
            and the gap mode.'
          examples:
          - - TYPESET 'ordered' (line 52)
          items:
            type: string
        method:
          type: string
          description: The kind of support.
          examples:
          - bootstrap
        newick:
          type: string
          description: The tree, with the support as its inner labels.
        clades:
          type: array
          description: Its groups, in preorder.
          items:
            $ref: '#/components/schemas/CladeSupport'
        majority_newick:
          type:
          - string
          - 'null'
          description: The majority-rule consensus of the replicates.
        replicates:
          type:
          - integer
          - 'null'
          description: How many are done.
          examples:
          - 100
        score:
          type:
          - number
          - 'null'
          description: The least length found, if it was searched for.
        rooted:
          type: boolean
          description: Whether the costs make the root matter.
        seed:
          type: integer
          description: The seed that repeats the job.
          examples:
          - 1
        seconds:
          type: number
          description: The time spent, over all workers.
          examples:
          - 2.5
        partial:
          type: boolean
          description: Whether the job has not finished.
        cached:
          type: boolean
          description: 'False: a job computes its result.'
      required:
      - assumptions
      - cached
      - clades
      - majority_newick
      - method
      - newick
      - partial
      - pattern_hash
      - provenance
      - replicates
      - rooted
      - score
      - seconds
      - seed
      - warnings
      additionalProperties: true
    Health:
      type: object
      properties:
        status:
          type: string
          description: Always `ok`.
          examples:
          - ok
        version:
          type: string
          description: The version of fewsteps.
        instruction_set:
          type: string
          description: What the kernels use on this processor.
          examples:
          - avx2
      required:
      - instruction_set
      - status
      - version
      additionalProperties: true
    Readiness:
      type: object
      properties:
        status:
          type: string
          description: Always `ok`.
          examples:
          - ok
      required:
      - status
      additionalProperties: true
  responses:
    Refused:
      description: A field cannot be used; `detail` says where and why.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotFound:
      description: Nothing has this id.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NoTreeYet:
      description: The job has found no tree.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unavailable:
      description: The store is down or full. Try again after `Retry-After` seconds.
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Error:
      description: 'Any other error: malformed JSON (400), no valid key (401), a foreign page or host
        (403), a size past a limit (413), a body of another type (415), or too many requests or jobs (429).'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: Needed if the service has keys.
