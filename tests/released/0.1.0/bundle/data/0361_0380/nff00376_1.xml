<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_nff:nff00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR inversion fit product NFF00376.1 (synthetic data)</title>
    <information_model_version>1.23.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time>1990-09-15T16:22:21.817000Z</start_date_time>
      <stop_date_time>1990-09-15T16:59:27.817000Z</stop_date_time>
    </Time_Coordinates>
    <Investigation_Area>
      <name>Magellan</name>
      <type>Mission</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:investigation:mission.magellan</lid_reference>
        <reference_type>data_to_investigation</reference_type>
      </Internal_Reference>
    </Investigation_Area>
    <Observing_System>
      <Observing_System_Component>
        <name>Magellan</name>
        <type>Host</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument_host:spacecraft.mgn</lid_reference>
          <reference_type>is_instrument_host</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
      <Observing_System_Component>
        <name>Magellan Radar System</name>
        <type>Instrument</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument:mgn.rdrs</lid_reference>
          <reference_type>is_instrument</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
    </Observing_System>
    <Target_Identification>
      <name>Venus</name>
      <type>Planet</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:target:planet.venus</lid_reference>
        <reference_type>data_to_target</reference_type>
      </Internal_Reference>
    </Target_Identification>
  </Observation_Area>
  <File_Area_Observational>
    <File>
      <file_name>nff00376_1.dat</file_name>
      <file_size unit="byte">18220</file_size>
      <md5_checksum>4d236ccf33c27c2f58c46b6b29c71d17</md5_checksum>
      <comment>NFF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">176</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Inversion Fit Header Table</name>
      <offset unit="byte">196</offset>
      <records>1</records>
      <Record_Binary>
        <fields>19</fields>
        <groups>1</groups>
        <record_length unit="byte">72</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Magellan orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_VERSION</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Version of the input orbit; seldom updated.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SSLFIT_MAJOR_VERSION_NUMBER</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the SSLFIT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>SSLFIT_MINOR_VERSION_NUMBER</name>
          <field_number>5</field_number>
          <field_location unit="byte">31</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the SSLFIT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALTINV_MAJOR_VERSION_NUMBER</name>
          <field_number>6</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the ALTINV program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALTINV_MINOR_VERSION_NUMBER</name>
          <field_number>7</field_number>
          <field_location unit="byte">35</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the ALTINV program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALT_MAJOR_VERSION_NUMBER</name>
          <field_number>8</field_number>
          <field_location unit="byte">37</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Major version of the ALT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ALT_MINOR_VERSION_NUMBER</name>
          <field_number>9</field_number>
          <field_location unit="byte">39</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>Minor version of the ALT program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_RECORDS_IN_FILE</name>
          <field_number>10</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>How many data records follow.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_SYNTHETIC_SCATTERING_LAWS</name>
          <field_number>11</field_number>
          <field_location unit="byte">45</field_location>
          <data_type>SignedMSB2</data_type>
          <field_length unit="byte">2</field_length>
          <description>How many laws were fitted.</description>
        </Field_Binary>
        <Field_Binary>
          <name>INVERSION_METHOD_ID</name>
          <field_number>12</field_number>
          <field_location unit="byte">47</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the least-squares method.</description>
        </Field_Binary>
        <Field_Binary>
          <name>VARIANCE_ESTIMATION_METHOD_ID</name>
          <field_number>13</field_number>
          <field_location unit="byte">48</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the method that weights the input.</description>
        </Field_Binary>
        <Field_Binary>
          <name>CONSTRAINT_VARIANCE_METHOD_ID</name>
          <field_number>14</field_number>
          <field_location unit="byte">49</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the method that weights the smoothing.</description>
        </Field_Binary>
        <Field_Binary>
          <name>THERMAL_NOISE_METHOD_ID</name>
          <field_number>15</field_number>
          <field_location unit="byte">50</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the noise treatment.</description>
        </Field_Binary>
        <Field_Binary>
          <name>DOPPLER_ROTATION_METHOD_ID</name>
          <field_number>16</field_number>
          <field_location unit="byte">51</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the treatment of stray Doppler shifts.</description>
        </Field_Binary>
        <Field_Binary>
          <name>RANGE_ECHO_PROCESSING_ID</name>
          <field_number>17</field_number>
          <field_location unit="byte">52</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the echo's preparation.</description>
        </Field_Binary>
        <Field_Binary>
          <name>MAXIMUM_ANGLE_METHOD_ID</name>
          <field_number>18</field_number>
          <field_location unit="byte">53</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>Code of the rule for the largest angle solved.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NON_DELTA_SPECTRAL_FILTER_FLAG</name>
          <field_number>19</field_number>
          <field_location unit="byte">54</field_location>
          <data_type>UnsignedByte</data_type>
          <field_length unit="byte">1</field_length>
          <description>1 if the spectrum was filtered before inversion.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>18</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">55</group_location>
          <group_length unit="byte">18</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
    <Table_Binary>
      <name>Inversion Fit Data Table</name>
      <offset unit="byte">340</offset>
      <records>84</records>
      <Record_Binary>
        <fields>3</fields>
        <groups>2</groups>
        <record_length unit="byte">212</record_length>
        <Field_Binary>
          <name>SFDU_AGGREGATE_HEADER</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FOOTPRINT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Serial number of the footprint within its orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OF_SCATTERING_LAWS</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>UnsignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>How many fits this record holds.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>4</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">29</group_location>
          <group_length unit="byte">4</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>5</repetitions>
          <fields>9</fields>
          <groups>0</groups>
          <group_location unit="byte">33</group_location>
          <group_length unit="byte">180</group_length>
          <Field_Binary>
            <name>SCATTERING_LAW_ID</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>ASCII_String</data_type>
            <field_length unit="byte">4</field_length>
            <description>Four letters that name the law.</description>
            <Special_Constants>
              <not_applicable_constant>N/A</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>FLAG_FIELDS_FOR_FIT</name>
            <field_number>2</field_number>
            <field_location unit="byte">5</field_location>
            <data_type>UnsignedMSB4</data_type>
            <field_length unit="byte">4</field_length>
            <description>Flags of the fit, passed through undecoded.</description>
            <Special_Constants>
              <not_applicable_constant>999999</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>FIT_PARAMETER_1</name>
            <field_number>3</field_number>
            <field_location unit="byte">9</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>The law's first parameter.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>FIT_PARAMETER_1_VARIANCE</name>
            <field_number>4</field_number>
            <field_location unit="byte">13</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Formal variance of the first parameter.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>FIT_PARAMETER_2</name>
            <field_number>5</field_number>
            <field_location unit="byte">17</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>The law's second parameter.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>FIT_PARAMETER_2_VARIANCE</name>
            <field_number>6</field_number>
            <field_location unit="byte">21</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Formal variance of the second parameter.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>RMS_SLOPE</name>
            <field_number>7</field_number>
            <field_location unit="byte">25</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <unit>RADIANS</unit>
            <description>RMS tilt that the fitted law implies.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>RMS_SLOPE_VARIANCE</name>
            <field_number>8</field_number>
            <field_location unit="byte">29</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Formal variance of the tilt.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
          <Field_Binary>
            <name>RESIDUAL_ERROR_IN_FIT</name>
            <field_number>9</field_number>
            <field_location unit="byte">33</field_location>
            <data_type>IEEE754MSBSingle</data_type>
            <field_length unit="byte">4</field_length>
            <description>Misfit of the law at its best parameters.</description>
            <Special_Constants>
              <not_applicable_constant>999999.0</not_applicable_constant>
            </Special_Constants>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
  </File_Area_Observational>
</Product_Observational>
